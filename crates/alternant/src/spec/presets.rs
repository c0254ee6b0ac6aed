//! Standards by name. Each is a spec, and perhaps a function from the standard's own terms to more keys.

use super::controllers;
use crate::BuildError;
use crate::keys::Keys;
use crate::prelude::*;

type Translate = fn(&Keys) -> Result<String, BuildError>;

/// A standard's code, which a spec can name.
#[derive(Debug)]
pub struct Preset {
    name: &'static str,
    summary: &'static str,
    spec: &'static str,
    terms: &'static [&'static str],
    translate: Translate,
}

impl Preset {
    /// The name that specs use.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// One line on what it is, and on the keys that it needs.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Fills in the keys, and returns the name of the family.
    pub(super) fn expand(&self, keys: &mut Keys) -> Result<&'static str, BuildError> {
        let (family, own) = self.spec.split_once(':').unwrap_or((self.spec, ""));
        keys.fill_from(&format!("{own},{}", (self.translate)(keys)?), self.terms)?;
        Ok(family)
    }

    const fn with_terms(self, terms: &'static [&'static str], translate: Translate) -> Self {
        Self { terms, translate, ..self }
    }
}

const fn preset(name: &'static str, spec: &'static str, summary: &'static str) -> Preset {
    Preset { name, summary, spec, terms: &[], translate: |_| Ok(String::new()) }
}

/// Every preset.
pub fn presets() -> &'static [Preset] {
    PRESETS
}

static PRESETS: &[Preset] = &[
    preset(
        "ccsds",
        "rs:n=255,parity=32,modulus=0x187,first-root=112,step=11,basis=dual",
        "CCSDS telemetry, RS(255,223) in the dual basis; takes interleave=",
    ),
    preset(
        "ccsds-conventional",
        "rs:n=255,parity=32,modulus=0x187,first-root=112,step=11",
        "the same code in the polynomial basis, as many small satellites send it",
    ),
    preset(
        "ccsds-239",
        "rs:n=255,parity=16,modulus=0x187,first-root=120,step=11,basis=dual",
        "CCSDS telemetry, RS(255,239) in the dual basis",
    ),
    preset("dvb", "rs:n=204,parity=16,modulus=0x11d", "DVB-T, -S and -C transport packets, RS(204,188)"),
    preset("atsc", "rs:n=207,parity=20,modulus=0x11d", "ATSC packets without the sync byte, RS(207,187)"),
    preset(
        "dab-plus",
        "rs:n=120,parity=10,modulus=0x11d",
        "DAB+ superframes, RS(120,110); interleave= is the superframe's size over 120",
    ),
    preset(
        "g709",
        "rs:n=255,parity=16,modulus=0x11d,interleave=16",
        "ITU-T G.709 optical rows, 16 times RS(255,239)",
    ),
    preset("kr4", "rs:n=528,parity=14,modulus=0x409", "Ethernet RS(528,514), 10-bit symbols"),
    preset("kp4", "rs:n=544,parity=30,modulus=0x409", "Ethernet RS(544,514), 10-bit symbols"),
    preset(
        "qr",
        "rs:modulus=0x11d,interleave-layout=qr",
        "QR Code; needs parity= for a block, and interleave= counts the blocks",
    ),
    preset(
        "data-matrix",
        "rs:modulus=0x12d,first-root=1",
        "Data Matrix; needs parity= for a block, and interleave= counts the blocks",
    ),
    preset(
        "aztec-4",
        "rs:parity=5,modulus=0x13,first-root=1",
        "Aztec mode message of a compact symbol; parity=6 for a full one",
    ),
    preset("aztec-6", "rs:modulus=0x43,first-root=1", "Aztec, 1 or 2 layers; needs parity="),
    preset("aztec-8", "rs:modulus=0x12d,first-root=1", "Aztec, 3 to 8 layers; needs parity="),
    preset("aztec-10", "rs:modulus=0x409,first-root=1", "Aztec, 9 to 22 layers; needs parity="),
    preset("aztec-12", "rs:modulus=0x1069,first-root=1", "Aztec, 23 to 32 layers; needs parity="),
    preset("pdf417", "rs:field=929,first-root=1", "PDF417; needs level= or parity=")
        .with_terms(&["level"], pdf417),
    preset("maxicode", "rs:modulus=0x43,first-root=1", "MaxiCode; part=primary, secondary or enhanced")
        .with_terms(&["part"], maxicode),
    preset(
        "cd-c1",
        "rs:n=32,parity=4,modulus=0x11d",
        "Compact Disc C1, RS(32,28); inverted=true for bytes as on the disc",
    )
    .with_terms(&["inverted"], cd_c1),
    preset(
        "cd-c2",
        "rs:n=28,parity=4,modulus=0x11d,parity-at=12",
        "Compact Disc C2, RS(28,24), parity in the middle",
    )
    .with_terms(&["inverted"], cd_c2),
    preset("fx25", "rs:modulus=0x11d,first-root=1,shorten-at=middle", "FX.25 packet radio; tag=1 to 11")
        .with_terms(&["tag"], fx25),
    preset(
        "dm-verity",
        "rs:n=255,parity=2,modulus=0x11d,interleave-layout=grouped",
        "Linux dm-verity; parity=2 to 24, and interleave= is the stride",
    ),
    preset(
        "pocsag",
        "bch:n=31,t=2,modulus=0x25,extra-bit=[0-30]",
        "POCSAG pager words, BCH(31,21) and an even-parity bit",
    ),
    preset(
        "qr-format",
        "bch:n=15,t=3,modulus=0x13,mask=0x5412",
        "QR Code format information, BCH(15,5); mask=0x4445 for Micro QR",
    ),
    preset(
        "p25-nid",
        "bch:n=63,t=11,modulus=0x43,extra-bit=[14,15]",
        "P25 network identifier, BCH(63,16) and its 64th bit",
    ),
    preset("dvb-s2", "bch:step=1", "DVB-S2 outer BCH; frame=normal or short, rate=1/4 to 9/10")
        .with_terms(&["frame", "rate"], dvb_s2),
    preset("nand-omap", "nand", "flash pages: TI OMAP and AM335x; t=8, 4 or 16, layout=linux or qnx").with_terms(&["layout", "size"], controllers::omap),
    preset("nand-pmecc", "nand", "flash pages: Atmel and Microchip PMECC; t=, size=512 or 1024, ecc-offset=, and for newer chips mask=mtd").with_terms(&["size", "ecc-offset"], controllers::pmecc),
    preset("nand-brcm", "nand", "flash pages: Broadcom; t=, size=512 or 1024, and before version 5 modulus=0x201b").with_terms(&["size"], controllers::brcm),
    preset("nand-gpmi", "nand", "flash pages: NXP i.MX; t=, size=512 or 1024, layout=linux or fcb").with_terms(&["layout", "size"], controllers::gpmi),
    preset("nand-qcom", "nand", "flash pages: Qualcomm; t=4 or 8, layout=bch, rs or boot, bus=8 or 16").with_terms(&["layout", "size", "bus"], controllers::qcom),
    preset("nand-sunxi", "nand", "flash pages: Allwinner; t=, size=1024 or 512, layout=plain, scrambled or boot0, block=").with_terms(&["layout", "size", "block"], controllers::sunxi),
    preset("nand-mtk", "nand", "flash pages: MediaTek; t=, size=512 or 1024, layout=linux or mt8516").with_terms(&["layout", "size"], controllers::mtk),
    preset("nand-amlogic", "nand", "flash pages: Amlogic at t=8").with_terms(&["size"], controllers::amlogic),
    preset("nand-marvell", "nand", "flash pages: Marvell PXA3xx and Armada; t=4 or 8, as bits in 512 bytes").with_terms(&["size", "t"], controllers::marvell),
    preset("nand-hamming", "nand", "flash pages: Linux's code for one error; size=256 or 512, layout=linux or smartmedia").with_terms(&["layout", "size"], controllers::hamming),
    preset("nand-davinci", "nand", "flash pages: ten-bit Reed-Solomon; layout=linux, dm365, legacy or kirkwood").with_terms(&["layout", "size"], controllers::davinci),
];

fn pdf417(keys: &Keys) -> Result<String, BuildError> {
    Ok(keys.count("level", 0, 8)?.map(|level| format!("parity={}", 2 << level)).unwrap_or_default())
}

fn maxicode(keys: &Keys) -> Result<String, BuildError> {
    let parts = [
        ("primary", "n=20,parity=10"),
        ("secondary", "n=62,parity=20,interleave=2"),
        ("enhanced", "n=62,parity=28,interleave=2"),
    ];
    Ok(keys.pick("part", &parts)?.1.into())
}

fn inverted(keys: &Keys, mask: &str) -> Result<String, BuildError> {
    Ok(keys.pick("inverted", &[("false", ""), ("true", mask)])?.1.into())
}

fn cd_c1(keys: &Keys) -> Result<String, BuildError> {
    inverted(keys, "mask=[255,255,255,255,0,0,0,0,0,0,0,0,0,0,0,0,255,255,255,255]")
}

fn cd_c2(keys: &Keys) -> Result<String, BuildError> {
    inverted(keys, "mask=[255,255,255,255,0,0,0,0,0,0,0,0,0,0,0,0]")
}

fn fx25(keys: &Keys) -> Result<String, BuildError> {
    const DIMENSIONS: [usize; 11] = [239, 128, 64, 32, 223, 128, 64, 32, 191, 128, 64];
    let index = keys.count("tag", 1, 11)?.unwrap_or(1) - 1;
    let parity = 16 << (index / 4);
    Ok(format!("n={},parity={parity}", DIMENSIONS[index] + parity))
}

fn dvb_s2(keys: &Keys) -> Result<String, BuildError> {
    // The normal frame's length and t, and the short frame's length.
    let rates = [
        ("1/2", (32400, 12, 7200)),
        ("1/4", (16200, 12, 3240)),
        ("1/3", (21600, 12, 5400)),
        ("2/5", (25920, 12, 6480)),
        ("3/5", (38880, 12, 9720)),
        ("2/3", (43200, 10, 10800)),
        ("3/4", (48600, 12, 11880)),
        ("4/5", (51840, 12, 12600)),
        ("5/6", (54000, 10, 13320)),
        ("8/9", (57600, 8, 14400)),
        ("9/10", (58320, 8, 0)),
    ];
    let (normal, t, short) = keys.pick("rate", &rates)?.1;
    match keys.pick("frame", &[("normal", false), ("short", true)])?.1 {
        false => Ok(format!("n={normal},t={t},modulus=0x1002d")),
        true if short > 0 => Ok(format!("n={short},t=12,modulus=0x402b")),
        true => refuse!("rate", "DVB-S2 has no short frame at rate 9/10"),
    }
}
