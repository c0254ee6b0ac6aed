//! `alternant receive`.

use std::io::Write;

use alternant_link::{Frame, Link, Receiver, Summary};
use anyhow::Result;

use super::advice;
use super::timeline::Timeline;
use crate::args::{Format, FrameFormat, Receive};
use crate::commands::{counted, risk_field};
use crate::io::symbols::SymbolReader;
use crate::io::text::Syntax;
use crate::io::{Input, Output};
use crate::progress::Progress;
use crate::{Exit, tell};

/// KISS: the end of a frame, the escape, what stands for each after an escape, and the command for data.
const END: u8 = 0xc0;
const ESCAPE: u8 = 0xdb;
const ESCAPED_END: u8 = 0xdc;
const ESCAPED_ESCAPE: u8 = 0xdd;
const DATA: u8 = 0x00;

pub fn receive(arguments: &Receive) -> Result<Exit> {
    let link: Link = arguments.link.parse()?;
    let receiver = arguments.effort.into_iter().try_fold(link.receiver(), Receiver::effort)?;
    let mut receiver = arguments.risk.into_iter().try_fold(receiver, Receiver::risk)?;
    let input = Input::open(arguments.input.as_deref())?;
    let others = [arguments.report.as_deref(), arguments.plot.as_deref()];
    let (out, [report, plot]) =
        Output::create_all(arguments.out.as_deref(), others, &[arguments.input.as_deref()])?;
    let mut writer = Writer { out, report, format: arguments.format, frames: 0 };
    let mut reader = SymbolReader::new(input, arguments.soft)?;
    let mut timeline = Timeline::new();

    let size = reader.input.size;
    let progress = (!writer.out.is_standard()).then(|| Progress::bytes(size.is_some()));
    let mut symbols = Vec::new();
    let mut has_more = true;
    while has_more {
        symbols.clear();
        has_more = reader.read(&mut symbols)?;
        let frames = if has_more { receiver.push(&symbols) } else { receiver.finish() };
        frames.iter().for_each(|frame| timeline.add(frame));
        writer.write(&frames)?;
        if writer.is_unread() && plot.is_none() {
            return Ok(Exit::Well);
        }
        progress.iter().for_each(|bar| bar.show(&counted(writer.frames, "frame"), reader.taken, size));
    }
    drop(progress);

    let summary = receiver.summary();
    if let Some(mut file) = plot {
        file.write(timeline.draw(&link, &summary, arguments.baud)?)?;
    }
    tell(described(&summary));
    advice::on_pass(&link, arguments.soft, &reader.sample, summary.frames).into_iter().for_each(tell);
    Ok(if summary.frames > 0 { Exit::Well } else { Exit::Lost })
}

struct Writer {
    out: Output,
    report: Option<Output>,
    format: FrameFormat,
    frames: u64,
}

impl Writer {
    fn write(&mut self, frames: &[Frame]) -> Result<()> {
        let mut bytes = Vec::new();
        let mut lines = Vec::new();
        for frame in frames {
            match self.format {
                FrameFormat::Hex => Syntax::of_any_code(Format::Hex).write(&frame.message, &[], &mut bytes),
                FrameFormat::Raw => bytes.extend(&frame.message),
                FrameFormat::Kiss => write_kiss(&frame.message, &mut bytes),
            }
            if self.report.is_some() {
                write_report(self.frames, frame, &mut lines)?;
            }
            self.frames += 1;
        }
        self.out.write(bytes)?;
        self.report.iter_mut().try_for_each(|report| report.write(&lines))
    }

    /// Whether nothing that it writes has a reader any more.
    fn is_unread(&self) -> bool {
        self.out.is_closed() && self.report.as_ref().is_none_or(Output::is_closed)
    }
}

fn write_kiss(message: &[u8], out: &mut Vec<u8>) {
    out.extend([END, DATA]);
    for &byte in message {
        match byte {
            END => out.extend([ESCAPE, ESCAPED_END]),
            ESCAPE => out.extend([ESCAPE, ESCAPED_ESCAPE]),
            _ => out.push(byte),
        }
    }
    out.push(END);
}

fn write_report(number: u64, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
    let Frame { offset, inverted, corrected, .. } = frame;
    let status = frame.status.name();
    let length = frame.message.len();
    let risk = risk_field(frame.log10_risk);
    write!(out, r#"{{"frame": {number}, "offset": {offset}, "length": {length}, "status": "{status}", "#)?;
    Ok(writeln!(out, r#""inverted": {inverted}, "corrected": {corrected}{risk}}}"#)?)
}

fn described(summary: &Summary) -> String {
    let Summary { frames, clean, corrected, inferred, inverted, bytes, worst, missed, .. } = *summary;
    let symbols = counted(summary.symbols, "symbol");
    if frames == 0 {
        return format!("no frame in {symbols}");
    }
    let mut text = format!("{} in {symbols}: {clean} clean, {corrected} corrected", counted(frames, "frame"));
    for (count, what) in [(inferred, "inferred"), (missed, "missed between them"), (inverted, "upside down")]
    {
        if count > 0 {
            text += &format!(", {count} {what}");
        }
    }
    if bytes > 0 {
        text += &format!("; {} corrected, at most {worst} in a frame", counted(bytes, "byte"));
    }
    text
}
