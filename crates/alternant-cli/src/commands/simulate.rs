//! `alternant simulate`.

use alternant::Code;
use alternant::sim::{Counts, Simulation};
use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::code_file;
use super::plot::{self, Curve};
use crate::Exit;
use crate::args::Simulate;
use crate::io::Output;
use crate::progress::Progress;

/// One code with one decoder.
struct Contender {
    name: String,
    label: String,
    code: Code,
    asked: Option<usize>,
    max_errors: usize,
}

impl Contender {
    fn at(&self, arguments: &Simulate, rate: f64) -> Result<Simulation> {
        let simulation = Simulation::new(&self.code, arguments.channel, rate)?
            .seed(arguments.seed)
            .burst_length(arguments.burst_length)?;
        Ok(simulation.options(&arguments.method.options(self.asked))?)
    }
}

fn contenders(arguments: &Simulate) -> Result<Vec<Contender>> {
    let mut all = Vec::new();
    for name in &arguments.codes {
        let code: Code = name.parse().with_context(|| format!("in {name:?}"))?;
        for asked in arguments
            .max_errors
            .iter()
            .copied()
            .map(Some)
            .chain(arguments.max_errors.is_empty().then_some(None))
        {
            let max_errors = code
                .decoder_with(&arguments.method.options(asked))
                .with_context(|| format!("in {name:?}"))?
                .max_errors();
            let label = name.replace(char::is_control, " ")
                + &asked.map(|errors| format!(", up to {errors} errors")).unwrap_or_default();
            let contender = Contender { name: name.clone(), label, code: code.clone(), asked, max_errors };
            arguments.rates.iter().try_for_each(|&rate| contender.at(arguments, rate).map(drop))?;
            all.push(contender);
        }
    }
    Ok(all)
}

pub fn run(arguments: &Simulate) -> Result<Exit> {
    ensure!(arguments.words != Some(0), "--words: there must be at least one");
    let words = arguments.words.unwrap_or(100_000);
    let enough = arguments.enough.or(arguments.words.is_none().then_some(1000));
    let contenders = contenders(arguments)?;
    let mut curves = Vec::new();
    let in_use: Vec<_> = arguments.codes.iter().filter_map(|code| code_file(code)).map(Some).collect();
    let (mut out, plot_file) = Output::create(None, arguments.plot.as_deref(), &in_use)?;
    arguments.threads.install()?;
    for contender in &contenders {
        if !arguments.json {
            let head = "rate       words      failed  miscorrected  share lost       95% interval    theory";
            out.line(format_args!("{}\n      {head}", contender.label))?;
        }
        let mut curve = Curve { label: contender.label.clone(), measured: Vec::new(), theory: Vec::new() };
        for &rate in &arguments.rates {
            if out.is_closed() && plot_file.is_none() {
                return Ok(Exit::Well);
            }
            let simulation = contender.at(arguments, rate)?;
            let progress = Progress::words();
            let counts = simulation.run(words, enough, &mut |counts| {
                progress.show(&format!("rate {rate}, {} lost", counts.lost()), counts.words, Some(words))
            });
            drop(progress);
            let (low, high) = counts.interval();
            let share = counts.lost() as f64 / counts.words as f64;
            let theory = simulation.theory();
            let Counts { words, failed, miscorrected, undecided, .. } = counts;
            if arguments.json {
                out.line(json!({
                    "code": contender.name, "channel": arguments.channel.to_string(), "rate": rate,
                    "max_errors": contender.max_errors, "words": words, "failed": failed,
                    "miscorrected": miscorrected, "undecided": undecided,
                    "word_error_rate": share, "interval": [low, high], "theory": theory,
                }))?;
            } else {
                let counted = format!("{rate:>10}{words:>12}{failed:>12}{miscorrected:>14}");
                let interval = format!("{low:.2e}..{high:.2e}");
                let theory = theory.map_or("-".into(), |theory| format!("{theory:.2e}"));
                let note = if undecided > 0 { format!("  ({undecided} undecided)") } else { String::new() };
                out.line(format_args!("{counted}{share:>12.2e}{interval:>19}{theory:>10}{note}"))?;
            }
            curve.measured.push((rate, [low, share, high]));
        }
        if plot_file.is_some() {
            let (least, most) = arguments
                .rates
                .iter()
                .fold((f64::MAX, f64::MIN), |(least, most), &rate| (least.min(rate), most.max(rate)));
            for rate in plot::samples(arguments.channel, least, most) {
                curve.theory.extend(contender.at(arguments, rate)?.theory().map(|theory| (rate, theory)));
            }
        }
        curves.push(curve);
    }
    if let Some(mut file) = plot_file {
        file.write(plot::draw(arguments.channel, &curves)?)?;
    }
    Ok(Exit::Well)
}
