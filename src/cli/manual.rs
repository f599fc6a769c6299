//! Writes `man/` from the tools' own flags and help, and tests that it has not drifted from them.

use std::path::Path;

use clap::{Arg, ArgAction, Command};
use clap_mangen::Man;
use clap_mangen::roff::{Inline, Roff, bold, italic, roman};

use super::Tool;

/// An argument as it is typed: in brackets if it may be left out, and with dots if it may be repeated.
fn usage(argument: &Arg) -> Vec<Inline> {
    let mut parts = Vec::new();
    let flag = argument.get_long().map(|long| format!("--{long}"));
    parts.extend(argument.get_short().map(|short| format!("-{short}")).or(flag).map(bold));
    if argument.get_action().takes_values() {
        let choices = argument.get_possible_values();
        let choices: Vec<&str> =
            choices.iter().filter(|value| !value.is_hide_set()).map(|value| value.get_name()).collect();
        let name =
            argument.get_value_names().map_or(argument.get_id().as_str().to_uppercase(), |names| names.join(" "));
        // A space that does not break keeps a flag and its value on one line.
        parts.extend((!argument.is_positional()).then(|| roman("\u{a0}")));
        parts.push(if choices.is_empty() { italic(name) } else { bold(choices.join("|")) });
    }
    if !argument.is_required_set() {
        parts = [vec![roman("[")], parts, vec![roman("]")]].concat();
    }
    if matches!(argument.get_action(), ArgAction::Append) && argument.get_value_delimiter().is_none() {
        parts.push(roman("..."));
    }
    parts
}

/// The tool with its flags and their values. That of `clap_mangen` leaves the values out.
fn synopsis(command: &Command) -> String {
    let mut line = vec![bold(command.get_name())];
    if command.has_subcommands() {
        line.extend([roman(" "), italic("SUBCOMMAND")]);
    }
    let flags = command.get_arguments().filter(|argument| !argument.is_positional());
    for argument in flags.chain(command.get_positionals()).filter(|argument| !argument.is_hide_set()) {
        line.push(roman(" "));
        line.extend(usage(argument));
    }
    // Flags are neither hyphenated nor spread out to fill the line.
    let mut roff = Roff::new();
    roff.control("SH", ["SYNOPSIS"])
        .control("nh", [])
        .control("ad", ["l"])
        .text(line)
        .control("ad", [])
        .control("hy", []);
    roff.to_roff().replace('\u{a0}', "\\ ")
}

/// A subcommand's summary and flags, under a heading within its tool's page.
fn subcommand(command: &Command) -> String {
    let mut roff = Roff::new();
    roff.control("SS", [command.get_name()]).text([roman(command.get_about().unwrap().to_string())]);
    for flag in command.get_arguments().filter(|flag| !flag.is_global_set() && flag.get_id() != "help") {
        let choices: Vec<_> = flag.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect();
        let choices = if choices.is_empty() { String::new() } else { format!(" ({})", choices.join(" or ")) };
        roff.control("TP", [])
            .text([bold(flag.to_string())])
            .text([roman(format!("{}{choices}", flag.get_help().unwrap()))]);
    }
    roff.to_roff()
}

/// The parts of the long help as sections. Examples and aligned lists keep their lines.
fn sections(help: &str) -> String {
    let mut roff = Roff::new();
    for mut paragraph in help.split("\n\n") {
        match paragraph.split_once(":\n").filter(|_| !paragraph.starts_with(' ')) {
            Some((title, rest)) => (paragraph, _) = (rest, roff.control("SH", [&*title.to_uppercase()])),
            None => _ = roff.control("PP", []),
        }
        let verbatim = paragraph.lines().any(|line| line.starts_with("  $") || line.trim().contains("  "));
        roff.control(if verbatim { "nf" } else { "fi" }, []);
        paragraph.lines().for_each(|line| _ = roff.text([roman(line.trim())]));
    }
    roff.control("fi", []).to_roff()
}

fn page(mut command: Command) -> Vec<u8> {
    command.build();
    let (man, mut page) = (Man::new(command.clone()).source("itt"), Vec::new());
    man.render_title(&mut page).unwrap();
    man.render_name_section(&mut page).unwrap();
    page.extend(synopsis(&command).bytes());
    man.render_options_section(&mut page).unwrap();
    let subcommands: String =
        command.get_subcommands().filter(|own| own.get_name() != "help").map(subcommand).collect();
    let heading = if subcommands.is_empty() { "" } else { ".SH SUBCOMMANDS\n" };
    let others: Vec<String> = Tool::ALL.iter().map(|tool| format!("{}(1)", tool.command().get_name())).collect();
    let help = format!(
        "{}\nExit status:\n  0 for success or a closed pipe, 1 for bad input, 2 for bad usage.\n\nSee also:\n  {}",
        command.get_after_long_help().unwrap(),
        others.join(", ")
    );
    // roff reads bytes as Latin-1 unless a page is preprocessed, so other characters go by number.
    let text = format!("{}{heading}{subcommands}{}", String::from_utf8(page).unwrap(), sections(&help));
    let escaped =
        |letter: char| if letter.is_ascii() { letter.to_string() } else { format!("\\[u{:04X}]", u32::from(letter)) };
    text.chars().map(escaped).collect::<String>().into_bytes()
}

#[test]
fn the_manual_follows_the_flags() {
    for command in Tool::ALL.iter().map(|tool| tool.command()) {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("man/{}.1", command.get_name()));
        let text = page(command);
        if std::env::var_os("WRITE_MANUAL").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        assert!(std::fs::read(&path).is_ok_and(|stored| stored == text), "{} is stale; run `make man`", path.display());
    }
}
