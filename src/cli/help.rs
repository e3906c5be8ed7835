//! What `--help` and the man page show. Both come from the definitions that parse the arguments.

use clap::{Arg, Command};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use std::io::{self, Write};

const FIRST_STEPS: &str = "\
Unless you give it other rules, it uses those of λh, from \"Space-Efficient Manifest Contracts\".

Start here:
  lambdah compare -e '<Int => {x:Int | x > 0}>^l 0'    run a program in every mode
  lambdah repl                                         try terms at a prompt
  lambdah graph program.lh -o graph.svg                draw every way that a program can reduce
  lambdah audit                                        see what is wrong with the paper's rules
  lambdah laws                                         prove or refute the laws of join and drop";

const EXIT_STATUSES: [(&str, &str); 4] = [
    ("0", "done (blame is a result)"),
    ("1", "a negative verdict"),
    ("2", "unusable input or arguments"),
    ("3", "a limit was reached, or the job is undecided or unfinished"),
];

/// The limits that are seldom reached. `-h` leaves them out, and `--help` has them.
const RARE_LIMITS: [&str; 5] = ["max_depth", "max_size", "max_integer_bits", "max_memory", "max_file_size"];

/// Whether the common flag with the id `flag` changes what `command` does.
fn affects(flag: &str, command: &str) -> bool {
    match (command, flag) {
        ("completions" | "man", _) => false,
        ("init", _) => matches!(flag, "calculus" | "json"),
        ("import", _) => matches!(flag, "json" | "width" | "max_file_size"),
        ("repl", "json") | ("compare" | "audit", "mode") | ("rules" | "laws", "implies") => false,
        ("rules", _) if flag.starts_with("max_") => flag == "max_file_size",
        ("derive" | "rules" | "audit" | "laws" | "test", "expand") => false,
        _ => true,
    }
}

/// `root` with each common flag shown only by the commands that it affects. All still accept it.
pub fn tailored(root: Command) -> Command {
    let common: Vec<Arg> = root.get_arguments().filter(|flag| flag.is_global_set()).cloned().collect();
    let statuses = EXIT_STATUSES.map(|(status, meaning)| format!("\n  {status}  {meaning}")).concat();
    root.mut_subcommands(|command| common.iter().fold(command, with_common_flag))
        .mut_args(|flag| flag.hide(true))
        .help_template(format!(
            "{{about}}.\n{FIRST_STEPS}\n\n{{usage-heading}} {{usage}}\n\n{{all-args}}{{after-help}}"
        ))
        .override_usage("lambdah <COMMAND> [OPTIONS]")
        .after_help(format!(
            "`lambdah COMMAND --help` shows a command's options, with examples.\n\nExit status:{statuses}"
        ))
}

/// `command` with its own copy of `flag`, which takes the place of the one that it would inherit.
fn with_common_flag(command: Command, flag: &Arg) -> Command {
    let id = flag.get_id().as_str();
    if command.get_arguments().any(|own| own.get_id() == id) {
        return command;
    }
    let is_hidden = flag.is_hide_set() || !affects(id, command.get_name());
    command.arg(flag.clone().hide(is_hidden).hide_short_help(RARE_LIMITS.contains(&id)))
}

/// Writes one man page, in roff, for `root` and all its commands. The common flags are described once.
pub fn write_man_page(out: &mut dyn Write, root: Command) -> io::Result<()> {
    let root = root.disable_help_subcommand(true);
    let common = Command::new("lambdah").args(root.get_arguments().cloned()).disable_help_flag(true);
    let mut root = tailored(root);
    root.build();

    let page = Man::new(root.clone()).title("LAMBDAH").manual("User Commands");
    page.render_title(out)?;
    page.render_name_section(out)?;
    let mut roff = Roff::new();
    roff.control("SH", ["SYNOPSIS"]).text([bold("lambdah"), roman(" COMMAND [OPTIONS]")]);
    roff.control("SH", ["DESCRIPTION"]);
    paragraphs(&mut roff, &format!("{}.\n{FIRST_STEPS}", root.get_about().unwrap_or_default()));
    roff.control("SH", ["COMMANDS"]).to_writer(out)?;
    for command in root.get_subcommands() {
        write_command(out, command)?;
    }
    Man::new(common).render_options_section(out)?;
    let mut roff = Roff::new();
    roff.control("SH", ["EXIT STATUS"]);
    for (status, meaning) in EXIT_STATUSES {
        roff.control("TP", []).text([bold(status)]).text([roman(meaning)]);
    }
    roff.to_writer(out)
}

/// Writes the man page's part on `command`: what it does, its own flags, and its examples.
fn write_command(out: &mut dyn Write, command: &Command) -> io::Result<()> {
    let shown = command.get_arguments().filter(|flag| !flag.is_hide_set() && flag.get_id() != "help");
    let (common, own): (Vec<&Arg>, Vec<&Arg>) = shown.partition(|flag| flag.is_global_set());
    let usage = command.clone().render_usage().to_string();
    let mut roff = Roff::new();
    roff.control("SS", [usage.trim_start_matches("Usage: ").lines().next().unwrap_or_default()]);
    paragraphs(&mut roff, &command.get_long_about().or(command.get_about()).unwrap_or_default().to_string());
    roff.to_writer(out)?;

    let is_own = |flag: &Arg| own.iter().any(|own| own.get_id() == flag.get_id());
    let only_own = command.clone().mut_args(|flag| if is_own(&flag) { flag } else { flag.hide(true) });
    let mut options = Vec::new();
    Man::new(only_own).render_options_section(&mut options)?;
    // Its headings would end the section that this is part of.
    for line in String::from_utf8_lossy(&options).lines().filter(|line| !line.starts_with(".SH")) {
        writeln!(out, "{line}")?;
    }

    let mut roff = Roff::new();
    let names: Vec<String> =
        common.iter().filter_map(|flag| Some(format!("--{}", flag.get_long()?))).collect();
    if !names.is_empty() {
        paragraphs(&mut roff, &format!("It also takes {}.", names.join(", ")));
    }
    paragraphs(&mut roff, &command.get_after_help().unwrap_or_default().to_string());
    roff.to_writer(out)
}

/// Adds the paragraphs of `text`. One with indented lines, such as examples, keeps its layout.
fn paragraphs(roff: &mut Roff, text: &str) {
    for paragraph in text.split("\n\n").filter(|paragraph| !paragraph.is_empty()) {
        roff.control("PP", []);
        if paragraph.contains("\n  ") {
            roff.control("nf", []).text([roman(paragraph)]).control("fi", []);
        } else {
            roff.text([roman(paragraph)]);
        }
    }
}
