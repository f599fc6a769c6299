//! The commands in the manual run, and print what it shows.

use crate::support::{ROOT, Shell, check_page};

#[test]
fn the_pages_commands_run() {
    let pages = std::fs::read_dir(format!("{ROOT}/docs"))
        .unwrap()
        .map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    // The case studies need recorded data, and run with the other checks on that.
    let case_studies = ["docs/quantum-dot.md", "docs/case-studies.md"];
    for page in pages
        .filter(|page| page.ends_with(".md") && !case_studies.contains(&page.as_str()))
        .chain(["README.md".to_owned()])
    {
        let shell = Shell::new();
        shell.ok("cp -R \"$ROOT\"/examples .");
        check_page(&page, &shell);
    }
}

#[test]
fn the_helps_examples_run() {
    for tool in ["sim", "events", "pairs", "kld", "epr", "exact", "track", "plot", "cycles", "detector", "fit"] {
        let shell = Shell::new();
        let help = shell.ok(&format!("itt-{tool} --help")).stdout;
        let examples: Vec<&str> = help.lines().filter_map(|line| line.strip_prefix("  $ ")).collect();
        assert!(
            examples.len() >= 3 && ["Input:", "Output:", "Equation:"].iter().all(|part| help.contains(part)),
            "{tool}"
        );
        assert!(shell.ok(&format!("itt-{tool} --completions bash")).stdout.contains("--threads"));
        examples.iter().for_each(|example| _ = shell.ok(example));
    }
}
