//! Entries from a line editor on a terminal, or from a pipe.

use super::brackets::has_open_bracket;
use super::commands::{COMMANDS, is_command, takes_terms};
use crate::limits::Limit;
use crate::source::File;
use anyhow::Result;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor};
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::PathBuf;

enum Input {
    Terminal(Box<Editor<Completions, DefaultHistory>>),
    Pipe { lines: Box<dyn BufRead>, most_bytes: u64 },
}

/// The entries that the lines of an input make.
pub struct Entries {
    input: Input,
    /// A command that came where an entry was expected to go on.
    waiting: Option<Vec<u8>>,
}

enum Line {
    Text(Vec<u8>),
    Cancelled,
    End,
}

impl Entries {
    pub fn open(most_bytes: u64) -> Result<Entries> {
        Ok(Entries { input: Input::open(most_bytes)?, waiting: None })
    }

    pub fn is_interactive(&self) -> bool {
        matches!(self.input, Input::Terminal(_))
    }

    /// The next entry, not yet decoded. It goes on in the next line after a backslash, and while a
    /// bracket is open. A command ends it even then, so that a stray bracket cannot swallow the rest.
    pub fn read(&mut self, prompt: &str) -> Result<Option<Vec<u8>>> {
        let (mut entry, continuation) = (Vec::new(), format!("{:>1$}", "| ", prompt.chars().count()));
        loop {
            let line = match self.waiting.take() {
                Some(line) => Line::Text(line),
                None => self.input.line(if entry.is_empty() { prompt } else { &continuation })?,
            };
            match line {
                Line::Cancelled => entry.clear(),
                Line::End => break,
                Line::Text(line) if !entry.is_empty() && is_command(&String::from_utf8_lossy(&line)) => {
                    self.waiting = Some(line);
                    break;
                }
                Line::Text(line) => {
                    let before_backslash = line.trim_ascii_end().strip_suffix(b"\\");
                    entry.extend(before_backslash.unwrap_or(line.trim_ascii_end()).iter().chain(b"\n"));
                    let text = String::from_utf8_lossy(&entry);
                    if before_backslash.is_none() && !(takes_terms(&text) && has_open_bracket(&text)) {
                        break;
                    }
                }
            }
        }
        self.input.remember(String::from_utf8_lossy(&entry).trim_end());
        Ok((!entry.is_empty()).then_some(entry))
    }
}

impl Input {
    fn open(most_bytes: u64) -> Result<Input> {
        if !io::stdin().is_terminal() {
            return Ok(Input::Pipe { lines: Box::new(io::stdin().lock()), most_bytes });
        }
        let config = Config::builder().max_history_size(1000)?.completion_type(CompletionType::List).build();
        let mut editor = Editor::with_config(config)?;
        editor.set_helper(Some(Completions(FilenameCompleter::new())));
        // The history is a convenience, so it is no error if it cannot be read or kept.
        if let Some(file) = history_file() {
            _ = editor.load_history(&file);
        }
        Ok(Input::Terminal(Box::new(editor)))
    }

    fn line(&mut self, prompt: &str) -> Result<Line> {
        match self {
            Input::Terminal(editor) => match editor.readline(prompt) {
                Ok(line) => Ok(Line::Text(line.into_bytes())),
                Err(ReadlineError::Eof) => Ok(Line::End),
                Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
                Err(ReadlineError::Io(cause)) if cause.kind() == io::ErrorKind::InvalidData => {
                    Ok(Line::Cancelled)
                }
                Err(cause) => Err(cause.into()),
            },
            Input::Pipe { lines, most_bytes } => {
                // UTF-16 cannot be cut into lines before it is decoded.
                if matches!(lines.fill_buf()?, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) {
                    let text = File::read("<stdin>".into(), &mut *lines, *most_bytes)?.text.clone();
                    *lines = Box::new(io::Cursor::new(text));
                }
                let mut line = Vec::new();
                match lines.take(*most_bytes + 1).read_until(b'\n', &mut line)? as u64 {
                    0 => Ok(Line::End),
                    length if length > *most_bytes => Err(Limit::FileSize(*most_bytes).into()),
                    _ => Ok(Line::Text(line)),
                }
            }
        }
    }

    fn remember(&mut self, entry: &str) {
        let Input::Terminal(editor) = self else { return };
        _ = editor.add_history_entry(entry);
        if let Some(file) = history_file() {
            _ = file.parent().map(std::fs::create_dir_all);
            _ = editor.append_history(&file);
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let given = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(given.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("lambdah/history"))
}

/// Completes the name of a command, and after it the name of a file.
pub struct Completions(FilenameCompleter);

impl Completer for Completions {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let Some(typed) = line[..cursor].strip_prefix(':') else { return Ok((0, Vec::new())) };
        if typed.contains(' ') {
            return self.0.complete_path(line, cursor);
        }
        let names = COMMANDS.iter().map(|command| command.name).filter(|name| name.starts_with(typed));
        Ok((
            1,
            names.map(|name| Pair { display: format!(":{name}"), replacement: format!("{name} ") }).collect(),
        ))
    }
}

impl rustyline::hint::Hinter for Completions {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Completions {}
impl rustyline::validate::Validator for Completions {}
impl rustyline::Helper for Completions {}
