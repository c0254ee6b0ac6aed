//! Each link, as data over the [stages](crate::stages).

use crate::stages::{Convention, Convolution, Header, Interleaver, Line, Modulation, Rate, Scrambler, Sync};

/// How frames are sent. The fields are in the receiver's order.
#[derive(Clone, Copy)]
pub(crate) struct Framing {
    pub name: &'static str,
    pub summary: &'static str,
    /// The keys that it takes, beside those that all do.
    pub keys: &'static [&'static str],
    pub modulation: Modulation,
    pub g3ruh: bool,
    pub line: Line,
    pub sync: Sync,
    /// Nothing for as many as noise seldom comes within.
    pub sync_errors: Option<usize>,
    pub header: Header,
    pub interleaver: Option<Interleaver>,
    pub convolution: Convolution,
    pub scrambler: Scrambler,
    pub lsb_first: bool,
    pub sizes: &'static [Size],
    /// Whether frames follow each other without gaps.
    pub is_continuous: bool,
}

/// A tag that announces it, the spec of its block code, and the bytes that this fills. With a length in the header,
/// those are the most.
pub(crate) type Size = (u64, &'static str, usize);

const CONVENTIONAL: &str = "ccsds-conventional";
const SMALL_NGHAM: &str = "rs:n=255,parity=16,modulus=0x187,first-root=112,step=11";
const RS41: &str = "rs:n=255,parity=24,first-root=0,order=low-first,interleave=2,interleave-layout=grouped";

const BASE: Framing = Framing {
    name: "",
    summary: "",
    keys: &[],
    modulation: Modulation::Bpsk,
    g3ruh: false,
    line: Line::Nrz,
    sync: Sync::new(0x1acf_fc1d, 32),
    sync_errors: None,
    header: Header::None,
    interleaver: None,
    convolution: Convolution::None,
    scrambler: Scrambler::Ccsds,
    lsb_first: false,
    sizes: &[(0, CONVENTIONAL, 255)],
    is_continuous: false,
};

const CCSDS: Framing = Framing {
    name: "ccsds-tm",
    summary: "CCSDS telemetry; takes interleave=, size=, basis=, scrambler=, convolutional= and rate=",
    keys: &["interleave", "size", "basis", "scrambler", "convolutional", "rate", "modulation"],
    sizes: &[(0, "ccsds", 255)],
    is_continuous: true,
    ..BASE
};

const WEATHER: Framing =
    Framing { convolution: Convolution::Stream(Convention::CCSDS_UNINVERTED, Rate::HALF), ..CCSDS };

const AO40: Framing = Framing {
    name: "ao40",
    summary: "AO-40 FEC, with 256 bytes in a frame; FUNcube is line=nrz-i",
    // The first 64 of its 65 bits. The last is a zero, like the filler.
    sync: Sync::new(0xfe1d_e592_044c_5d6c, 64),
    interleaver: Some(Interleaver { step: 80, rows: 65, skip: 65 }),
    convolution: Convolution::Frame(Convention::CCSDS, 6),
    sizes: &[(0, "ccsds-conventional:interleave=2", 320)],
    ..BASE
};

pub(crate) static FRAMINGS: &[Framing] = &[
    CCSDS,
    Framing {
        name: "lrpt",
        summary: "Meteor-M N2 LRPT at 72k; the later satellites are line=nrz-m",
        modulation: Modulation::Oqpsk,
        sizes: &[(0, "ccsds-conventional:interleave=4", 1020)],
        ..WEATHER
    },
    Framing {
        name: "hrit",
        summary: "GOES HRIT; LRIT is line=nrz",
        line: Line::NrzM,
        sizes: &[(0, "ccsds:interleave=4", 1020)],
        ..WEATHER
    },
    Framing {
        name: "ax100-golay",
        summary: "GomSpace AX100 in its mode ASM+Golay",
        keys: &["scrambler"],
        sync: Sync::new(0x930b_51de, 32),
        header: Header::Golay,
        ..BASE
    },
    Framing {
        name: "ax100-rs",
        summary: "GomSpace AX100 in its mode Reed Solomon",
        g3ruh: true,
        sync: Sync::new(0x930b_51de, 32),
        header: Header::Byte,
        scrambler: Scrambler::None,
        sizes: &[(0, CONVENTIONAL, 254)],
        ..BASE
    },
    Framing {
        name: "u482c",
        summary: "GomSpace U482C, whose header says how a frame is coded",
        keys: &["scrambler", "convolutional"],
        sync: Sync::new(0xc3aa_6655, 32),
        header: Header::GolayWithFlags,
        ..BASE
    },
    Framing {
        name: "usp",
        summary: "the Unified SPUTNIX Protocol",
        sync: Sync::new(0x5072_f64b_2d90_b1f5, 64),
        header: Header::Tag(64),
        convolution: Convolution::Frame(Convention::CCSDS, 0),
        sizes: &[(0x719d_83c9_5342_2dfa, "ccsds", 80), (0x24c8_d69c_0617_78af, "ccsds", 255)],
        ..BASE
    },
    Framing {
        name: "ngham",
        summary: "NGHam, in its seven sizes",
        sync: Sync::new(0x5de6_2a7e, 32),
        header: Header::Tag(24),
        sizes: &[
            (0x3b_49cd, SMALL_NGHAM, 47),
            (0x4d_da57, SMALL_NGHAM, 79),
            (0x76_939a, SMALL_NGHAM, 111),
            (0x9b_b4ae, CONVENTIONAL, 159),
            (0xa0_fd63, CONVENTIONAL, 191),
            (0xd6_6ef9, CONVENTIONAL, 223),
            (0xed_2734, CONVENTIONAL, 255),
        ],
        ..BASE
    },
    AO40,
    Framing {
        name: "ao40-short",
        summary: "AO-40 FEC with 128 bytes in a frame, as SMOG-P sends it",
        sync: Sync::new(0xf_e1de_5920_44c5, 52),
        interleaver: Some(Interleaver { step: 51, rows: 52, skip: 80 }),
        sizes: &[(0, CONVENTIONAL, 160)],
        ..AO40
    },
    Framing {
        name: "fx25",
        summary: "FX.25 packet radio; at 9600 baud g3ruh=true, and for Astrocast code=ccsds",
        keys: &["code"],
        line: Line::NrzI,
        sync: Sync::new(0, 64),
        sync_errors: Some(8),
        header: Header::TagIsSync,
        scrambler: Scrambler::None,
        lsb_first: true,
        sizes: &[
            (0xb74d_b7df_8a53_2f3e, "fx25:tag=1", 255),
            (0x26ff_60a6_00cc_8fde, "fx25:tag=2", 144),
            (0xc7dc_0508_f3d9_b09e, "fx25:tag=3", 80),
            (0x8f05_6eb4_3696_60ee, "fx25:tag=4", 48),
            (0x6e26_0b1a_c583_5fae, "fx25:tag=5", 255),
            (0xff94_dc63_4f1c_ff4e, "fx25:tag=6", 160),
            (0x1eb7_b9cd_bc09_c00e, "fx25:tag=7", 96),
            (0xdbf8_69bd_2dbb_1776, "fx25:tag=8", 64),
            (0x3adb_0c13_deae_2836, "fx25:tag=9", 255),
            (0xab69_db6a_5431_88d6, "fx25:tag=10", 192),
            (0x4a4a_bec4_a724_b796, "fx25:tag=11", 128),
        ],
        ..BASE
    },
    Framing {
        name: "pocsag",
        summary: "POCSAG paging; a frame is a batch of 16 words, each as 21 bits in 3 bytes",
        sync: Sync::new(0x7cd2_15d8, 32),
        scrambler: Scrambler::None,
        sizes: &[(0, "pocsag", 64)],
        ..BASE
    },
    Framing {
        name: "rs41",
        summary: "the Vaisala RS41 radiosonde, with frames of 320 or 518 bytes",
        sync: Sync::new(0x10b6_ca11_2296_12f8, 64),
        scrambler: Scrambler::Rs41,
        lsb_first: true,
        sizes: &[(0, RS41, 312), (0, RS41, 510)],
        ..BASE
    },
];

/// Each link's name, and a line about it.
pub fn links() -> impl Iterator<Item = (&'static str, &'static str)> {
    FRAMINGS.iter().map(|framing| (framing.name, framing.summary))
}
