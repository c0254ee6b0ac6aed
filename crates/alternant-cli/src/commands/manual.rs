//! `alternant codes`, `completions` and `man`.

use anyhow::Result;
use clap::CommandFactory;

use crate::Exit;
use crate::args::Arguments;
use crate::io::Output;

const FAMILIES: [(&str, &str); 8] = [
    ("rs", "Reed-Solomon: rs:n=255,k=223,modulus=0x187,first-root=112,step=11"),
    ("grs", "generalised Reed-Solomon: grs:field=13,points=[0,1,2,3,4,5,6],k=3"),
    ("lagrange", "systematic on any points: lagrange:field=2^4,n=12,k=6"),
    ("bch", "BCH over any subfield: bch:n=26,t=3,symbols=3"),
    ("goppa", "Goppa over any subfield: goppa:field=2^4,g=x^2+x+a^3"),
    ("alternant", "any points and multipliers: alternant:field=2^3,points=[1-7],multipliers=[1-7],checks=2"),
    ("nand", "Linux's flash BCH, by step or page: nand:size=512,t=8"),
    ("mceliece", "the code in a Classic McEliece secret key: mceliece:key=sk.bin"),
];

pub fn codes() -> Result<Exit> {
    let line = |(name, summary): (&str, &str)| format!("  {name:<20}{summary}\n");
    let presets: String =
        alternant::presets().iter().map(|preset| line((preset.name(), preset.summary()))).collect();
    Output::standard().write(format!("Families\n{}\nPresets\n{presets}", FAMILIES.map(line).concat()))?;
    Ok(Exit::Well)
}

pub fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "alternant", &mut script);
    Output::standard().write(script).map(|()| Exit::Well)
}

/// One page, with a section for each command.
pub fn man() -> Result<Exit> {
    let (mut command, mut page) = (Arguments::command().disable_help_subcommand(true), Vec::new());
    command.build();
    let top = clap_mangen::Man::new(command.clone());
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    top.render_synopsis_section(&mut page)?;
    top.render_extra_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let (part, mut text) = (clap_mangen::Man::new(subcommand.clone()), Vec::new());
        part.render_description_section(&mut text)?;
        part.render_synopsis_section(&mut text)?;
        part.render_options_section(&mut text)?;
        let text = String::from_utf8(text)?
            .replace(".SH DESCRIPTION", &format!(".SH \"alternant {}\"", subcommand.get_name()));
        page.extend(text.replace(".SH SYNOPSIS", ".PP").replace(".SH OPTIONS\n", "").bytes());
    }
    Output::standard().write(page).map(|()| Exit::Well)
}
