//! Writes `man/` from the tools' own flags and help, and tests that it has not drifted from them.

use std::path::Path;

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::Tool;

const TOOLS: [Tool; 11] = [
    Tool::Sim,
    Tool::Events,
    Tool::Pairs,
    Tool::Kld,
    Tool::Epr,
    Tool::Exact,
    Tool::Track,
    Tool::Plot,
    Tool::Detector,
    Tool::Fit,
    Tool::Cycles,
];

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
    man.render_synopsis_section(&mut page).unwrap();
    man.render_options_section(&mut page).unwrap();
    let subcommands: String =
        command.get_subcommands().filter(|own| own.get_name() != "help").map(subcommand).collect();
    let heading = if subcommands.is_empty() { "" } else { ".SH SUBCOMMANDS\n" };
    let others: Vec<String> = TOOLS.iter().map(|tool| format!("{}(1)", tool.definition().command.get_name())).collect();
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
    for command in TOOLS.map(|tool| tool.definition().command) {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("man/{}.1", command.get_name()));
        let text = page(command);
        if std::env::var_os("WRITE_MANUAL").is_some() {
            std::fs::write(&path, &text).unwrap();
        }
        assert!(std::fs::read(&path).is_ok_and(|stored| stored == text), "{} is stale; run `make man`", path.display());
    }
}
