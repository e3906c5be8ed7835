//! `--help` and the man page.

mod common;

use common::lambdah;

/// Every flag that all commands have always accepted, with a value that changes nothing.
const COMMON: [&[&str]; 14] = [
    &["--mode", "E"],
    &["--edition", "corrected"],
    &["--without-erratum", "check-none"],
    &["--implies", "alpha"],
    &["--calculus", "lambda-h"],
    &["--ascii"],
    &["--width", "80"],
    &["--max-steps", "1000"],
    &["--max-seconds", "50"],
    &["--max-depth", "1000"],
    &["--max-size", "100000"],
    &["--max-integer-bits", "64"],
    &["--max-memory", "100"],
    &["--max-file-size", "1"],
];

fn commands() -> Vec<String> {
    let help = lambdah(&["--help"]).exits(0).stdout;
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help"].contains(name)).map(String::from).collect()
}

/// The long flags that the help of `command` describes.
fn flags(command: &str) -> Vec<String> {
    let help = lambdah(&[command, "--help"]).exits(0).stdout;
    let entries = help.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
    entries
        .filter_map(|line| line.split_whitespace().find(|word| word.starts_with("--")))
        .map(String::from)
        .collect()
}

#[test]
fn the_first_help_starts_with_examples_and_leaves_the_flags_to_the_commands() {
    let help = lambdah(&["--help"]).exits(0).stdout;
    assert!(help.find("  lambdah compare -e").unwrap() < help.find("Commands:").unwrap());
    assert!(!help.contains("--max-") && !help.contains("--edition"), "{help}");
}

#[test]
fn every_command_has_help_with_an_example_and_is_completed() {
    let (commands, script) = (commands(), lambdah(&["completions", "fish"]).exits(0).stdout);
    assert!(commands.len() >= 14);
    for name in commands {
        lambdah(&[&name, "--help"]).exits(0).prints(&format!("  lambdah {name}"));
        assert!(script.contains(&format!("\"{name}\"")), "{name}");
    }
}

#[test]
fn the_examples_in_the_help_of_derive_are_derivable() {
    let help = lambdah(&["derive", "--help"]).exits(0).stdout;
    let examples: Vec<_> = help.lines().filter_map(|line| line.strip_prefix("  lambdah derive ")).collect();
    assert!(!examples.is_empty(), "{help}");
    for example in examples {
        lambdah(&["derive", example.trim_matches('\'')]).exits(0);
    }
}

#[test]
fn a_command_shows_only_the_flags_that_affect_it() {
    assert_eq!(flags("init"), ["--help", "--calculus", "--json"]);
    assert_eq!(flags("completions"), ["--help"]);
    for (command, flag) in
        [("repl", "--json"), ("compare", "--mode"), ("rules", "--max-steps"), ("laws", "--implies")]
    {
        assert!(!flags(command).contains(&flag.to_owned()), "{command} shows {flag}");
    }
    let shown = flags("run");
    assert!(COMMON.iter().all(|flag| shown.contains(&flag[0].to_owned())), "{shown:?}");
}

#[test]
fn a_flag_that_is_not_shown_is_still_accepted_on_either_side_of_the_command() {
    let common = COMMON.concat();
    for command in [&["completions", "bash"][..], &["rules", "join"], &["compare", "-e", "1"]] {
        let after = lambdah(&[command, &common].concat()).exits(0);
        assert_eq!(lambdah(&[&common, command].concat()).exits(0).stdout, after.stdout);
    }
    lambdah(&["--mode", "F", "--json", "run", "-e", "1"]).exits(0).prints(r#""mode":"forgetful""#);
}

#[test]
fn the_man_page_has_every_command_and_flag() {
    let page =
        lambdah(&["man"]).exits(0).prints(".TH LAMBDAH 1").prints("EXIT STATUS").stdout.replace(r"\-", "-");
    for command in commands() {
        let part = page.split(".SS \"lambdah ").find(|part| part.split([' ', '"']).next() == Some(&command));
        let part = part.unwrap_or_else(|| panic!("no part on {command}"));
        for flag in flags(&command).iter().filter(|flag| *flag != "--help") {
            assert!(part.contains(flag), "{command} lacks {flag}");
        }
    }
}
