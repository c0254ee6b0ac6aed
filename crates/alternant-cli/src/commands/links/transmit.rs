//! `alternant transmit`.

use alternant_link::sim::Channel;
use alternant_link::{Link, LinkError, Transmitter};
use anyhow::{Context, Result};

use crate::args::{Format, MessageFormat, SymbolFormat, Text, Transmit};
use crate::commands::counted;
use crate::io::text::{Malformed, Row, Rows, Shape, Syntax};
use crate::io::{Input, Lines, Output};
use crate::{Exit, tell};

const MAX_LINE: usize = 1 << 21;

/// From bits to the output.
struct Modulator {
    channel: Option<Channel>,
    format: SymbolFormat,
    out: Output,
    /// Symbols that do not yet fill a packed byte.
    held: Vec<f32>,
    symbols: u64,
}

impl Modulator {
    fn send(&mut self, bits: &[bool]) -> Result<()> {
        match &mut self.channel {
            Some(channel) => self.held.extend(channel.carry(bits)),
            None => self.held.extend(bits.iter().map(|&bit| if bit { 1.0 } else { -1.0 })),
        }
        self.symbols += bits.len() as u64;
        let unit = if self.format == SymbolFormat::Packed { 8 } else { 1 };
        let whole = self.held.len() / unit * unit;
        self.out.write(self.format.write(self.held.drain(..whole).as_slice()))
    }
}

struct Sender {
    transmitter: Transmitter,
    modulator: Modulator,
    frames: u64,
}

impl Sender {
    /// The inner error is the message's fault.
    fn send(&mut self, message: &[u8]) -> Result<Result<(), LinkError>> {
        let bits = match self.transmitter.send(message) {
            Ok(bits) => bits,
            Err(error) => return Ok(Err(error)),
        };
        self.frames += 1;
        self.modulator.send(&bits).map(Ok)
    }

    /// Cuts the input into the longest messages. The last is filled with zeros to a length that the link has.
    fn send_raw(&mut self, mut input: Input, lengths: &[usize]) -> Result<Exit> {
        let longest = lengths[lengths.len() - 1];
        while !self.modulator.out.is_closed() {
            let mut message = input.head(longest as u64)?;
            let Some(&length) =
                lengths.iter().find(|&&length| length >= message.len() && !message.is_empty())
            else {
                break;
            };
            if length > message.len() {
                let zeros = counted((length - message.len()) as u64, "zero");
                tell(format_args!("note: the last message is filled with {zeros}, to {length} bytes"));
            }
            message.resize(length, 0);
            let start = self.frames * longest as u64;
            self.send(&message)?
                .with_context(|| format!("{}, in the message from byte {start}", input.name))?;
        }
        Ok(Exit::Well)
    }

    fn send_lines(&mut self, input: Input, longest: usize, flags: Text) -> Result<Exit> {
        let lines = Lines::new(input, MAX_LINE)?;
        let mut rows = Rows::new(
            lines,
            Syntax::of_any_code(Format::Hex),
            Shape::of_any_code(longest),
            flags.skip_fields,
        );
        let mut exit = Exit::Well;
        while let Some(row) = rows.next(true)?.filter(|_| !self.modulator.out.is_closed()) {
            let sent = match row.and_then(message_of) {
                Ok((line, message)) => self.send(&message)?.map_err(|error| Malformed {
                    line,
                    column: None,
                    reason: error.to_string(),
                }),
                Err(fault) => Err(fault),
            };
            if let Err(fault) = sent {
                rows.skip_or_refuse(&fault, flags.keep_going)?;
                exit = Exit::Lost;
            }
            rows.tell_warnings();
        }
        rows.tell_warnings();
        Ok(exit)
    }
}

/// The row's line, and its bytes.
fn message_of(row: Row) -> Result<(u64, Vec<u8>), Malformed> {
    let reason = "a message has only bytes, and none that is unknown".into();
    if let Some(mark) = row.marks.first() {
        return Err(Malformed { line: mark.line, column: Some(mark.column), reason });
    }
    let bytes: Option<Vec<u8>> = row.symbols.iter().map(|&symbol| u8::try_from(symbol).ok()).collect();
    Ok((row.line, bytes.ok_or(Malformed { line: row.line, column: None, reason })?))
}

pub fn transmit(arguments: &Transmit) -> Result<Exit> {
    let link: Link = arguments.link.parse()?;
    let is_raw = arguments.format == MessageFormat::Raw;
    arguments.text.check(if is_raw { Format::Raw } else { Format::Hex })?;
    let channel = arguments.ebn0.map(|decibels| Channel::new(&link, decibels, arguments.seed));
    let channel = channel.transpose().context("--ebn0")?;
    let input = Input::open(arguments.input.as_deref())?;
    let (out, _) = Output::create(arguments.out.as_deref(), None, &[arguments.input.as_deref()])?;
    let modulator = Modulator { channel, format: arguments.soft, out, held: Vec::new(), symbols: 0 };
    let mut sender = Sender { transmitter: link.transmitter(), modulator, frames: 0 };

    let lengths = link.message_lengths();
    let exit = if is_raw {
        sender.send_raw(input, &lengths)?
    } else {
        sender.send_lines(input, lengths[lengths.len() - 1], arguments.text)?
    };
    let Sender { transmitter, mut modulator, frames } = sender;
    modulator.send(&transmitter.finish())?;
    modulator.out.write(arguments.soft.write(&modulator.held))?;
    if !modulator.out.is_closed() {
        tell(format_args!("{} sent in {}", counted(frames, "frame"), counted(modulator.symbols, "symbol")));
    }
    Ok(exit)
}
