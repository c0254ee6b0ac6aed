//! Error-rate curves as SVG.

use alternant::sim::Channel;
use anyhow::Result;
use plotters::prelude::*;

pub struct Curve {
    pub label: String,
    /// Each rate, with the low end of the interval, the share lost and the high end.
    pub measured: Vec<(f64, [f64; 3])>,
    pub theory: Vec<(f64, f64)>,
}

/// Okabe and Ito's colours, which stay apart in print and for colour-blind readers.
pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(0, 0, 0),
];
pub const FONT: (&str, i32) = ("sans-serif", 17);

/// Chances that span a factor of five go on a logarithmic axis.
fn is_logarithmic(channel: Channel, least: f64, most: f64) -> bool {
    channel != Channel::Awgn && least > 0.0 && most >= 5.0 * least
}

/// Enough rates for a smooth curve.
pub fn samples(channel: Channel, least: f64, most: f64) -> impl Iterator<Item = f64> {
    let between = move |share: f64| {
        if is_logarithmic(channel, least, most) {
            least * (most / least).powf(share)
        } else {
            least + (most - least) * share
        }
    };
    (0..=24).map(move |i| between(f64::from(i) / 24.0).clamp(least, most))
}

fn power_of_ten(exponent: i32) -> String {
    let raised =
        |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    if exponent == 0 {
        "1".into()
    } else {
        format!("10{}", exponent.to_string().chars().map(raised).collect::<String>())
    }
}

pub fn draw(channel: Channel, curves: &[Curve]) -> Result<String> {
    let points = || curves.iter().flat_map(|curve| &curve.measured);
    let (least, most) =
        points().fold((f64::MAX, f64::MIN), |(least, most), point| (least.min(point.0), most.max(point.0)));
    let lowest =
        points().map(|(_, [low, _, high])| if *low > 0.0 { *low } else { high / 3.0 }).fold(0.1, f64::min);
    let bottom = 10_f64.powf(lowest.log10().floor());
    let mut svg = String::new();
    let page = SVGBackend::with_string(&mut svg, (720, 480)).into_drawing_area();
    page.fill(&WHITE)?;
    let mut builder = ChartBuilder::on(&page);
    builder.margin(16).x_label_area_size(48).y_label_area_size(68);
    if is_logarithmic(channel, least, most) {
        fill(
            builder.build_cartesian_2d((least / 1.12..most * 1.12).log_scale(), (bottom..1.0).log_scale())?,
            channel,
            curves,
            bottom,
            true,
        )?;
    } else {
        let margin = if most > least { (most - least) / 25.0 } else { most.abs().max(1e-3) / 2.0 };
        fill(
            builder.build_cartesian_2d(least - margin..most + margin, (bottom..1.0).log_scale())?,
            channel,
            curves,
            bottom,
            false,
        )?;
    }
    page.present()?;
    drop(page);
    Ok(svg)
}

fn fill<'a, X>(
    mut chart: ChartContext<'a, SVGBackend<'a>, Cartesian2d<X, LogCoord<f64>>>,
    channel: Channel,
    curves: &[Curve],
    bottom: f64,
    logarithmic: bool,
) -> Result<()>
where
    X: Ranged<ValueType = f64> + plotters::coord::ranged1d::ValueFormatter<f64>,
{
    let across = match channel {
        Channel::Awgn => "Eb/N0 (dB)".into(),
        Channel::Burst => "share of symbols in bursts".into(),
        Channel::Erasure => "erasure probability".into(),
        other => format!("{other} error probability"),
    };
    let decade = |y: &f64| {
        if (y.log10() - y.log10().round()).abs() < 1e-6 {
            power_of_ten(y.log10().round() as i32)
        } else {
            String::new()
        }
    };
    // A logarithmic axis gets all its ticks, and labels at 1, 2 and 5.
    let plain = |x: &f64| {
        Some(format!("{x:.3e}"))
            .filter(|text| !logarithmic || text.starts_with(['1', '2', '5']))
            .and_then(|text| text.parse::<f64>().ok())
            .map_or_else(String::new, |x| x.to_string())
    };
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(across)
        .y_desc("word error rate")
        .label_style(FONT)
        .axis_desc_style(FONT)
        .x_label_formatter(&plain)
        .y_label_formatter(&decade);
    mesh.x_labels(if logarithmic { 40 } else { 10 })
        .x_max_light_lines(0)
        .y_max_light_lines(9)
        .light_line_style(BLACK.mix(0.05))
        .bold_line_style(BLACK.mix(0.15))
        .draw()?;

    for (curve, colour) in curves.iter().zip(COLOURS.into_iter().cycle()) {
        let mut seen: Vec<(f64, f64)> = curve
            .measured
            .iter()
            .filter(|point| point.1[1] > 0.0)
            .map(|point| (point.0, point.1[1]))
            .collect();
        seen.sort_by(|a, b| a.0.total_cmp(&b.0));
        let line = if curve.theory.is_empty() { &seen } else { &curve.theory };
        let mut label: String = curve.label.chars().take(56).collect();
        label += if label.len() < curve.label.len() { "…" } else { "" };
        label += if curve.theory.is_empty() { "" } else { " (line: theory)" };
        let series = chart.draw_series(LineSeries::new(
            line.iter().copied().filter(|point| point.1 >= bottom),
            colour.stroke_width(2),
        ))?;
        series
            .label(label)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
        for &(rate, [low, share, high]) in &curve.measured {
            // With no word lost, there is only an upper bound to draw.
            if share > 0.0 {
                chart.draw_series([ErrorBar::new_vertical(rate, low, share, high, colour.filled(), 8)])?;
            } else {
                chart.draw_series([
                    EmptyElement::at((rate, high)) + Polygon::new([(-5, 0), (5, 0), (0, 8)], colour)
                ])?;
            }
        }
    }
    let corner = if channel == Channel::Awgn {
        SeriesLabelPosition::LowerLeft
    } else {
        SeriesLabelPosition::LowerRight
    };
    chart
        .configure_series_labels()
        .position(corner)
        .label_font(FONT)
        .background_style(WHITE.mix(0.9))
        .border_style(BLACK.mix(0.3))
        .draw()?;
    Ok(())
}
