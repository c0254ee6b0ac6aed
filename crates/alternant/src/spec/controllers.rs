//! The page layouts of flash controllers: from `page`, `spare` and `t` to the keys of `nand`.

use crate::BuildError;
use crate::family::nand::page::MAX_PAGE;
use crate::keys::Keys;
use crate::keys::value::{self, List};
use crate::prelude::*;

type Expansion = Result<String, BuildError>;

/// The bytes of GPMI's metadata, and those of MediaTek's user bytes in a step.
const METADATA: usize = 10;
const FDM: usize = 8;
/// The spare bytes that MediaTek's controller can give to 512 of data, and its strengths.
const MTK_SHARES: [usize; 16] = [16, 26, 27, 28, 32, 36, 40, 44, 48, 49, 50, 51, 52, 62, 63, 64];
pub(crate) const MTK_STRENGTHS: [usize; 20] =
    [4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60];
const BOOT0_SEED: u32 = 0x4a80;
const SUNXI_SEEDS: [u32; 128] = [
    0x2b75, 0x0bd0, 0x5ca3, 0x62d1, 0x1c93, 0x07e9, 0x2162, 0x3a72, 0x0d67, 0x67f9, 0x1be7, 0x077d, 0x032f,
    0x0dac, 0x2716, 0x2436, 0x7922, 0x1510, 0x3860, 0x5287, 0x480f, 0x4252, 0x1789, 0x5a2d, 0x2a49, 0x5e10,
    0x437f, 0x4b4e, 0x2f45, 0x216e, 0x5cb7, 0x7130, 0x2a3f, 0x60e4, 0x4dc9, 0x0ef0, 0x0f52, 0x1bb9, 0x6211,
    0x7a56, 0x226d, 0x4ea7, 0x6f36, 0x3692, 0x38bf, 0x0c62, 0x05eb, 0x4c55, 0x60f4, 0x728c, 0x3b6f, 0x2037,
    0x7f69, 0x0936, 0x651a, 0x4ceb, 0x6218, 0x79f3, 0x383f, 0x18d9, 0x4f05, 0x5c82, 0x2912, 0x6f17, 0x6856,
    0x5938, 0x1007, 0x61ab, 0x3e7f, 0x57c2, 0x542f, 0x4f62, 0x7454, 0x2eac, 0x7739, 0x42d4, 0x2f90, 0x435a,
    0x2e52, 0x2064, 0x637c, 0x66ad, 0x2c90, 0x0bad, 0x759c, 0x0029, 0x0986, 0x7126, 0x1ca7, 0x1605, 0x386a,
    0x27f5, 0x1380, 0x6d75, 0x24c3, 0x0f8e, 0x2b7a, 0x1418, 0x1fd1, 0x7dc1, 0x2d8e, 0x43af, 0x2267, 0x7da3,
    0x4e3d, 0x1338, 0x50db, 0x454d, 0x764d, 0x40a3, 0x42e6, 0x262b, 0x2d2e, 0x1aea, 0x2e17, 0x173d, 0x3a6e,
    0x71bf, 0x25f9, 0x0a5d, 0x7c57, 0x0fbe, 0x46ce, 0x4939, 0x6b17, 0x37bb, 0x3e91, 0x76db,
];

/// A page, cut into steps of one size.
struct Geometry {
    page: usize,
    spare: usize,
    size: usize,
    steps: usize,
}

impl Geometry {
    /// The key `size` chooses among `sizes`, of which the first is the default.
    fn read(keys: &Keys, sizes: &[usize]) -> Result<Self, BuildError> {
        let page = keys.required("page", keys.count("page", 1, MAX_PAGE)?)?;
        let spare = keys.required("spare", keys.count("spare", 1, MAX_PAGE)?)?;
        let size = one_of(keys, "size", sizes)?;
        if !page.is_multiple_of(size) {
            refuse!("page", "{page} bytes are not a whole number of steps of {size}");
        }
        Ok(Self { page, spare, size, steps: page / size })
    }

    /// Refuses a spare area that has fewer bytes than these.
    fn need(&self, bytes: usize) -> Result<(), BuildError> {
        if bytes > self.spare {
            refuse!("spare", "this layout needs {bytes} spare bytes, and there are {}", self.spare);
        }
        Ok(())
    }

    /// Where the parities start if they end the spare area and each has this many bytes.
    fn at_end(&self, bytes: usize) -> Result<usize, BuildError> {
        self.need(self.steps * bytes).map(|()| self.page + self.spare - self.steps * bytes)
    }

    /// The modulus that was given, or else the one for steps of 512 bytes or for larger ones; and its degree.
    fn modulus(&self, keys: &Keys, usual: [u64; 2]) -> Result<(u64, usize), BuildError> {
        let modulus = keys.read("modulus", value::number)?.unwrap_or(usual[usize::from(self.size > 512)]);
        Ok((modulus, modulus.max(2).ilog2() as usize))
    }
}

fn one_of(keys: &Keys, key: &'static str, choices: &[usize]) -> Result<usize, BuildError> {
    match keys.count(key, 0, MAX_PAGE)? {
        Some(given) if !choices.contains(&given) => refuse!(key, "{} takes one of {choices:?}", keys.owner),
        given => Ok(given.unwrap_or(choices[0])),
    }
}

fn strength(keys: &Keys, usual: usize) -> Result<usize, BuildError> {
    Ok(keys.count("t", 1, 128)?.unwrap_or(usual.clamp(1, 128)))
}

fn layout(keys: &Keys, names: &[&'static str]) -> Result<&'static str, BuildError> {
    let options: Vec<_> = names.iter().map(|&name| (name, ())).collect();
    Ok(keys.pick("layout", &options)?.0)
}

/// Two bytes for the marker, and then the parities. QNX covers four more bytes, and pads its parity in front.
pub(super) fn omap(keys: &Keys) -> Expansion {
    let geometry @ Geometry { page, steps, .. } = Geometry::read(keys, &[512])?;
    let is_qnx = layout(keys, &["linux", "qnx"])? == "qnx";
    let t = one_of(keys, "t", if is_qnx { &[4] } else { &[8, 4, 16] })?;
    let bits = 13 * t;
    let stride = bits.div_ceil(8) + usize::from(t < 16);
    geometry.need(if is_qnx { 11 * steps } else { 2 + steps * stride })?;
    let rest = if is_qnx {
        format!("u4@{page},e52b@{}b+7", 8 * (page + 4 * steps) + 4)
    } else {
        format!("e{bits}b@{}+{stride}", page + 2)
    };
    Ok(format!("steps={steps},word=[d512@0,{rest}],t={t},modulus=0x201b"))
}

/// The parities touch, and by default end the spare area.
pub(super) fn pmecc(keys: &Keys) -> Expansion {
    let geometry @ Geometry { page, spare, size, steps } = Geometry::read(keys, &[512, 1024])?;
    let (modulus, m) = geometry.modulus(keys, [0x201b, 0x4443])?;
    let t = strength(keys, 4)?;
    let stride = (m * t).div_ceil(8);
    let start = keys.count("ecc-offset", 0, spare)?.map_or(geometry.at_end(stride)?, |offset| page + offset);
    Ok(format!(
        "steps={steps},word=[d{size}@0,e{}b@{start}+{stride}],t={t},modulus={modulus:#x},bit-order=lsb",
        m * t
    ))
}

/// Each step has an equal share of the spare area, which its parity ends and covers.
pub(super) fn brcm(keys: &Keys) -> Expansion {
    let geometry @ Geometry { page, spare, size, steps } = Geometry::read(keys, &[512, 1024])?;
    let (modulus, m) = geometry.modulus(keys, [0x5803; 2])?;
    let t = strength(keys, 8 * size / 512)?;
    geometry.need(steps * (m * t).div_ceil(8))?;
    let share = spare / steps;
    let user = 8 * share - m * t;
    let covered = if user > 0 { format!("u{user}b@{page}+{share},") } else { String::new() };
    let parity = format!("e{}b@{}b+{share}", m * t, 8 * page + user);
    Ok(format!("steps={steps},word=[d{size}@0,{covered}{parity}],t={t},modulus={modulus:#x}"))
}

/// One stream of bits: metadata, and then each step's data and parity. The boot block has steps of its own.
pub(super) fn gpmi(keys: &Keys) -> Expansion {
    let is_large = keys.count("spare", 1, MAX_PAGE)? > Some(512);
    let geometry = Geometry::read(keys, if is_large { &[1024, 512] } else { &[512, 1024] })?;
    let Geometry { page, spare, .. } = geometry;
    let is_boot = layout(keys, &["linux", "fcb"])? == "fcb";
    let (metadata, size, steps) =
        if is_boot { (32, 128, 8) } else { (METADATA, geometry.size, geometry.steps) };
    let (modulus, m) = geometry.modulus(keys, [0x201b, if is_boot { 0x201b } else { 0x4443 }])?;
    let t =
        strength(keys, if is_boot { 40 } else { 8 * spare.saturating_sub(metadata) / (m * steps) / 2 * 2 })?;
    let stride = 8 * size + m * t;
    geometry.need((metadata + (steps * stride).div_ceil(8)).saturating_sub(page))?;
    let word =
        format!("0:u{metadata}@0,d{size}@{metadata}+{stride}b,e{}b@{}+{stride}b", m * t, metadata + size);
    let swap = if is_boot { String::new() } else { format!(",swap=[0,{page}]") };
    Ok(format!("steps={steps},word=[{word}],t={t},modulus={modulus:#x},bit-order=lsb{swap}"))
}

/// Chunks of message and parity. Each skips the offset at which one of them has the marker.
pub(super) fn qcom(keys: &Keys) -> Expansion {
    let geometry @ Geometry { page, steps, .. } = Geometry::read(keys, &[512])?;
    let layout = layout(keys, &["bch", "rs", "boot"])?;
    let t = one_of(keys, "t", if layout == "bch" { &[4, 8] } else { &[4] })?;
    let chunk = if t == 8 { 532 } else { 528 };
    geometry.need(steps * (chunk - 512))?;
    let hole = page % chunk;
    let skipped = one_of(keys, "bus", &[8, 16])? / 8;
    let message = if layout == "boot" { 512 } else { 516 };
    // The messages are the data, end to end, and then user bytes.
    let last = steps - 1;
    let last_data = page.checked_sub(last * message).filter(|&data| data > 0);
    let last_data = last_data.ok_or_else(|| BuildError::at("page", "it is too large for this controller"))?;

    let at = |offset: usize| offset + if offset >= hole { skipped } else { 0 };
    let mut pieces = Vec::new();
    let mut add = |(first, last): (usize, usize), kind: char, start: usize, end: usize| {
        for part in [start..end.min(hole), start.max(hole)..end].into_iter().filter(|part| !part.is_empty()) {
            pieces.push(format!(
                "{first}-{last}:{kind}{}@{}+{chunk}",
                part.len(),
                first * chunk + at(part.start)
            ));
        }
    };
    if last > 0 {
        add((0, last - 1), 'd', 0, message);
    }
    add((last, last), 'd', 0, last_data);
    add((last, last), 'u', last_data, message);
    let (bits, code) = if layout == "bch" {
        (13 * t, format!("t={t},modulus=0x201b"))
    } else {
        (80, "ecc=rs,bit-order=lsb".into())
    };
    Ok(format!("steps={steps},word=[{},e{bits}b@{}+{chunk}],{code}", pieces.join(","), at(message)))
}

/// Four user bytes, and parity in an even number of bytes: in the spare area, or in boot0 after each step's data.
pub(super) fn sunxi(keys: &Keys) -> Expansion {
    let geometry @ Geometry { page, spare, size, steps } = Geometry::read(keys, &[1024, 512])?;
    let layout = layout(keys, &["plain", "scrambled", "boot0"])?;
    let t = strength(keys, if layout == "boot0" { 64 } else { 16 })?;
    let share = 4 + (14 * t).div_ceil(16) * 2;
    let (steps, data_stride, start, stride) = match layout {
        "boot0" => (((page + spare) / (size + share)).clamp(1, steps), size + share, size, size + share),
        _ => geometry.need(steps * share).map(|()| (steps, size, page, share))?,
    };
    let block = keys.count("block", 1, MAX_PAGE)?.unwrap_or(SUNXI_SEEDS.len());
    let seeds = match layout {
        "scrambled" => &SUNXI_SEEDS[..block.min(SUNXI_SEEDS.len())],
        "boot0" => &[BOOT0_SEED],
        _ => &[],
    };
    let word = format!("d{size}@0+{data_stride},u4@{start}+{stride},e{}b@{}+{stride}", 14 * t, start + 4);
    Ok(format!("steps={steps},word=[{word}],t={t},modulus=0x5803,bit-order=lsb,scramble={}", List(seeds)))
}

/// Each step is its data, user bytes and parity. Linux covers one user byte, which changes places with the marker.
pub(super) fn mtk(keys: &Keys) -> Expansion {
    let geometry @ Geometry { page, spare, size, steps } = Geometry::read(keys, &[512, 1024])?;
    let is_linux = layout(keys, &["linux", "mt8516"])? == "linux";
    let (modulus, m) = geometry.modulus(keys, [0x201b, 0x4443])?;
    let shares = MTK_SHARES.map(|share| share * size / 512);
    let share = shares.into_iter().rfind(|share| steps * share <= spare).unwrap_or(shares[0]);
    let fits = |t: &usize| FDM + (m * t).div_ceil(8) <= share;
    let t = strength(keys, MTK_STRENGTHS.into_iter().rfind(fits).unwrap_or(1))?;
    geometry.need(steps * share)?;
    if !fits(&t) {
        refuse!("t", "its parity does not fit a step's {share} spare bytes");
    }
    let stride = size + share;
    let partner = page / stride * stride + size;
    let swap = if is_linux && partner != page { format!(",swap=[{page},{partner}]") } else { String::new() };
    let covered = if is_linux { 1 } else { FDM };
    let word = format!("d{size}@0+{stride},u{covered}@{size}+{stride},e{}b@{}+{stride}", m * t, size + FDM);
    Ok(format!("steps={steps},word=[{word}],t={t},modulus={modulus:#x},bit-order=lsb{swap}"))
}

pub(super) fn amlogic(keys: &Keys) -> Expansion {
    let geometry @ Geometry { steps, .. } = Geometry::read(keys, &[512])?;
    let t = one_of(keys, "t", &[8])?;
    geometry.need(16 * steps)?;
    Ok(format!("steps={steps},word=[d512@0+528,u2@512+528,e14@514+528],t={t},modulus=0x402b,mask=mtd"))
}

/// The code corrects 16 bits in a chunk. A chunk of 2,048 bytes is called 4 bits in 512, and one of 1,024 is called 8.
pub(super) fn marvell(keys: &Keys) -> Expansion {
    let size = if one_of(keys, "t", &[4, 8, 16])? == 8 { 1024 } else { 2048 };
    let geometry @ Geometry { page, steps, .. } = Geometry::read(keys, &[size])?;
    let last = steps - 1;
    let end = steps * (size + 30);
    let (chunks, free, word) = match (size, page) {
        (2048, 8192) => (steps, 0, "d2048@0+2078,e30@2048+2078".into()),
        (2048, _) => (steps, 32 * steps, "d2048@0+2110,u32@2048+2110,e30@2080+2110".into()),
        (_, 2048) => (steps, 32, "d1024@0+1054,0:e30@1024,1:u32@2078,1:e30@2110".into()),
        _ => {
            let free = if page == 8192 { 160 } else { 64 };
            let own = format!("{steps}:u{free}@{end},{steps}:e30@{}", end + free);
            (steps + 1, free, format!("0-{last}:d1024@0+1054,0-{last}:e30@1024+1054,{own}"))
        }
    };
    geometry.need(30 * chunks + free)?;
    Ok(format!("steps={chunks},word=[{word}],t=16,modulus=0x8003,bit-order=low-nibble"))
}

/// Linux exchanges the first two of SmartMedia's three bytes. A small page has its marker among them.
pub(super) fn hamming(keys: &Keys) -> Expansion {
    let geometry @ Geometry { page, spare, size, steps } = Geometry::read(keys, &[256, 512])?;
    let order = if layout(keys, &["linux", "smartmedia"])? == "linux" { [1, 0, 2] } else { [0, 1, 2] };
    let at_end = geometry.at_end(3)?;
    let pieces: Vec<String> = if spare <= 16 && steps <= 2 {
        let places = [[0, 1, 2], [3, 6, 7]];
        (0..steps)
            .flat_map(|step| order.map(|byte| format!("{step}:e1@{}", page + places[step][byte])))
            .collect()
    } else {
        let start = if spare == 64 || spare == 128 { at_end.min(page + spare * 5 / 8) } else { at_end };
        order.map(|byte| format!("e1@{}+3", start + byte)).into()
    };
    Ok(format!("steps={steps},word=[d{size}@0,{}],ecc=hamming", pieces.join(",")))
}

/// The parity starts with its lowest power, and for Kirkwood's ROM so does the data.
pub(super) fn davinci(keys: &Keys) -> Expansion {
    let geometry @ Geometry { page, steps, .. } = Geometry::read(keys, &[512])?;
    let at_end = geometry.at_end(10)?;
    let word = match layout(keys, &["linux", "dm365", "legacy", "kirkwood"])? {
        "linux" => format!("d512@0,~e10@{at_end}"),
        "dm365" => format!("d512@0,~e10@{}+16", page + 6),
        "legacy" => "d512@0+528,~e10@518+528".into(),
        _ => format!("~d512@0,~e10@{at_end}"),
    };
    Ok(format!("steps={steps},word=[{word}],ecc=rs,bit-order=lsb"))
}
