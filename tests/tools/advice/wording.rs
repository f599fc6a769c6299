//! Reads every message in the source, so that one which no other test provokes still suggests only what can run.

use std::path::Path;

use crate::support::{ROOT, Shell};

/// The code of each file, without comments and unit tests, and with continued strings on one line.
fn sources(folder: &Path) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(sources(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") && !path.ends_with("tests.rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let lines = code.lines().map(str::trim_start).filter(|line| !line.starts_with("//"));
            found.push((path.display().to_string(), lines.collect::<Vec<_>>().join("\n").replace("\\\n", "")));
        }
    }
    found
}

#[test]
fn a_flag_that_follows_a_tool_is_one_of_its_own_and_has_its_value() {
    let (shell, mut helps, mut faults, mut checked) = (Shell::new(), std::collections::HashMap::new(), Vec::new(), 0);
    let suggestion = regex_lite::Regex::new(r"(itt-[a-z]+) (--[a-z][a-z-]*)(.)").unwrap();
    for (path, code) in sources(&Path::new(ROOT).join("src")) {
        for (whole, [tool, flag, next]) in suggestion.captures_iter(&code).map(|found| found.extract()) {
            let help: &String =
                helps.entry(tool.to_owned()).or_insert_with(|| shell.ok(&format!("{tool} --help")).stdout);
            let takes_value = help.contains(&format!("{flag} <"));
            if !help.contains(flag) || (takes_value && next != " ") {
                faults.push(format!("{path}: {whole}"));
            }
            checked += 1;
        }
    }
    assert!(faults.is_empty() && checked > 30, "{}", faults.join("\n"));
}
