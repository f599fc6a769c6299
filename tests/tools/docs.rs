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

/// The tools' names, without `itt-`.
fn tools() -> Vec<String> {
    let files = std::fs::read_dir(format!("{ROOT}/src/bin")).unwrap().map(|entry| entry.unwrap().file_name());
    files.filter_map(|file| Some(file.to_str()?.strip_prefix("itt-")?.strip_suffix(".rs")?.to_owned())).collect()
}

#[test]
fn itt_lists_each_tool_and_runs_it() {
    let shell = Shell::new();
    let help = shell.ok("itt").stdout;
    let mut listed: Vec<&str> = help.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    let mut tools = tools();
    listed.sort_unstable();
    tools.sort_unstable();
    assert_eq!(listed, tools);
    let [launched, direct] = ["itt sim", "itt-sim"].map(|sim| shell.ok(&format!("{sim} ring --events 5 --seed 1")));
    assert_eq!(launched.stdout, direct.stdout);
    let refused = shell.ok("itt eprr 2>&1 >/dev/null || echo $?").stdout;
    assert_eq!(refused, "itt: there is no tool `eprr`; `itt --help` lists them\n2\n");
}

#[test]
fn the_helps_examples_run() {
    for tool in tools() {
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
