//! `alternant codes`, `completions` and `man`.

use anyhow::Result;
use clap::CommandFactory;

use crate::Exit;
use crate::args::Arguments;
use crate::io::Output;

pub fn codes() -> Result<Exit> {
    let line = |(name, summary): (&str, &str)| format!("  {name:<20}{summary}\n");
    let presets: String =
        alternant::presets().iter().map(|preset| line((preset.name(), preset.summary()))).collect();
    let families: String =
        alternant::families().iter().map(|family| line((family.name(), family.summary()))).collect();
    let links: String = alternant_link::links().map(line).collect();
    Output::standard().write(format!("Families\n{families}\nPresets\n{presets}\nLinks\n{links}"))?;
    Ok(Exit::Well)
}

pub fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "alternant", &mut script);
    Output::standard().write(script).map(|()| Exit::Well)
}

/// One page, with a section for each command.
pub fn man() -> Result<Exit> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    let mut page = Vec::new();
    command.build();
    let top = clap_mangen::Man::new(command.clone());
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    top.render_synopsis_section(&mut page)?;
    top.render_extra_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let part = clap_mangen::Man::new(subcommand.clone());
        let mut text = Vec::new();
        part.render_description_section(&mut text)?;
        part.render_synopsis_section(&mut text)?;
        part.render_options_section(&mut text)?;
        let text = String::from_utf8(text)?
            .replace(".SH DESCRIPTION", &format!(".SH \"alternant {}\"", subcommand.get_name()));
        page.extend(text.replace(".SH SYNOPSIS", ".PP").replace(".SH OPTIONS\n", "").bytes());
    }
    Output::standard().write(page).map(|()| Exit::Well)
}
