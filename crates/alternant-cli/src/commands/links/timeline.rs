//! A pass as SVG: its frames and their corrections over time.

use alternant::Status;
use alternant_link::{Frame, Link, Summary};
use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::commands::counted;
use crate::commands::plot::{COLOURS, FONT};

/// The bars of a pass are at most this many. When they run out, each becomes twice as wide.
const BARS: usize = 128;
const KINDS: [(Status, RGBColor); 3] =
    [(Status::Clean, COLOURS[2]), (Status::Corrected, COLOURS[0]), (Status::Inferred, COLOURS[4])];
const DOTS: [(&str, RGBColor); 2] = [("most", COLOURS[1]), ("mean", COLOURS[5])];
const PAGE: (u32, u32) = (840, 560);
/// The room for the legends.
const MARGIN: i32 = 120;

/// The frames that start in a stretch of symbols.
#[derive(Clone, Copy, Default)]
struct Bar {
    /// For each of the kinds.
    frames: [u64; KINDS.len()],
    bytes: u64,
    worst: u64,
}

impl Bar {
    fn plus(self, other: Self) -> Self {
        Self {
            frames: std::array::from_fn(|kind| self.frames[kind] + other.frames[kind]),
            bytes: self.bytes + other.bytes,
            worst: self.worst.max(other.worst),
        }
    }

    fn total(&self) -> u64 {
        self.frames.iter().sum()
    }
}

/// Its memory does not grow with the pass.
pub struct Timeline {
    bars: Vec<Bar>,
    /// The symbols in a bar.
    width: u64,
}

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

impl Timeline {
    pub fn new() -> Self {
        Self { bars: vec![Bar::default(); BARS], width: 1 }
    }

    fn widen_to(&mut self, symbol: u64) {
        while symbol / self.width >= BARS as u64 {
            self.bars = self.bars.chunks(2).map(|pair| pair[0].plus(pair[1])).collect();
            self.bars.resize(BARS, Bar::default());
            self.width *= 2;
        }
    }

    pub fn add(&mut self, frame: &Frame) {
        self.widen_to(frame.offset);
        let frames = KINDS.map(|kind| u64::from(kind.0 == frame.status));
        let bytes = frame.corrected as u64;
        let bar = &mut self.bars[(frame.offset / self.width) as usize];
        *bar = bar.plus(Bar { frames, bytes, worst: bytes });
    }

    pub fn draw(mut self, link: &Link, summary: &Summary, baud: Option<u32>) -> Result<String> {
        self.widen_to(summary.symbols);
        let step = self.width as f64 / f64::from(baud.unwrap_or(1));
        let end = (summary.symbols / self.width + 1) as f64 * step;
        let code = link.codes().pop().expect("a link has a code");
        let radius = (code.designed_distance() - 1) / 2 * code.interleave();

        let mut svg = String::new();
        let page = SVGBackend::with_string(&mut svg, PAGE).into_drawing_area();
        page.fill(&WHITE)?;
        let title = format!("{}: {}", link.name(), counted(summary.frames, "frame"));
        let (upper, lower) = page.titled(&title, FONT)?.split_vertically(250);
        let most = self.bars.iter().map(Bar::total).max().unwrap_or(0).max(1);
        self.draw_frames(chart(&upper, end, 1.1 * most as f64, ["", "frames"])?, step)?;
        let across = if baud.is_some() { "seconds" } else { "channel symbols" };
        let top = 1.1 * summary.worst.max(radius as u64) as f64;
        self.draw_corrections(chart(&lower, end, top, [across, "bytes corrected in a frame"])?, step)?;
        legend(&upper, &KINDS.map(|(status, colour)| (status.name(), colour)))?;
        legend(&lower, &DOTS)?;
        page.present()?;
        drop((upper, lower, page));
        Ok(svg)
    }

    /// Each bar that has a frame, with its left edge.
    fn placed(&self, step: f64) -> impl Iterator<Item = (f64, &Bar)> {
        let all = self.bars.iter().enumerate().map(move |(index, bar)| (index as f64 * step, bar));
        all.filter(|entry| entry.1.total() > 0)
    }

    fn draw_frames(&self, mut chart: Chart<'_, '_>, step: f64) -> Result<()> {
        for (kind, (_, colour)) in KINDS.into_iter().enumerate() {
            let bars = self.placed(step).filter(|entry| entry.1.frames[kind] > 0).map(|(left, bar)| {
                let bottom = bar.frames[..kind].iter().sum::<u64>() as f64;
                let top = bottom + bar.frames[kind] as f64;
                Rectangle::new([(left, bottom), (left + step, top)], colour.filled())
            });
            chart.draw_series(bars)?;
        }
        Ok(())
    }

    fn draw_corrections(&self, mut chart: Chart<'_, '_>, step: f64) -> Result<()> {
        for (left, bar) in self.placed(step) {
            let heights = [bar.worst as f64, bar.bytes as f64 / bar.total() as f64];
            let dot = |(height, (_, colour)): (f64, (&str, RGBColor))| {
                Circle::new((left + step / 2.0, height), 3, colour.filled())
            };
            chart.draw_series(heights.into_iter().zip(DOTS).map(dot))?;
        }
        Ok(())
    }
}

/// Empty axes from zero to `right` and `top`, with the names of both.
fn chart<'a, 'b>(
    area: &'a DrawingArea<SVGBackend<'b>, Shift>,
    right: f64,
    top: f64,
    names: [&str; 2],
) -> Result<Chart<'a, 'b>> {
    let mut builder = ChartBuilder::on(area);
    builder
        .margin(10)
        .margin_right(MARGIN)
        .x_label_area_size(if names[0].is_empty() { 24 } else { 48 })
        .y_label_area_size(68);
    let mut chart = builder.build_cartesian_2d(0.0..right, 0.0..top)?;
    let whole = |y: &f64| if y.fract() == 0.0 { format!("{y}") } else { String::new() };
    let short = |x: &f64| match *x as f32 {
        x if x >= 1e6 => format!("{}M", x / 1e6),
        x => x.to_string(),
    };
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(names[0]).y_desc(names[1]).label_style(FONT).axis_desc_style(FONT);
    mesh.x_labels(7).y_labels(6).x_label_formatter(&short).y_label_formatter(&whole);
    mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.15)).draw()?;
    Ok(chart)
}

/// In the margin, where it hides nothing.
fn legend(area: &DrawingArea<SVGBackend<'_>, Shift>, entries: &[(&str, RGBColor)]) -> Result<()> {
    let left = PAGE.0 as i32 - MARGIN + 12;
    for (&(name, colour), top) in entries.iter().zip((14..).step_by(24)) {
        area.draw(&Rectangle::new([(left, top), (left + 12, top + 12)], colour.filled()))?;
        area.draw(&Text::new(name, (left + 18, top), FONT))?;
    }
    Ok(())
}
