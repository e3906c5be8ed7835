//! The flags that every command shares, and the engine and program that they name.

use super::{Refusal, output};
use crate::api::{Calculus, Import, Loader, Source, Term, Typing};
use crate::limits::Limits;
use crate::ott;
use crate::report::{COLUMNS, import};
use crate::source::{File, Text};
use crate::syntax::Style;
use crate::table::{Mode, Tables};
use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum EditionName {
    /// With the errata applied
    Corrected,
    /// Exactly as the paper prints the rules
    Printed,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Procedure {
    /// A predicate implies only itself, up to the name of its variable
    Alpha,
    /// Exact for linear comparisons, `mod` by a constant and Boolean predicates
    Arithmetic,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Common options")]
pub struct Setup {
    /// The mode, by name or index [default: the calculus's own]
    #[arg(long, short, global = true)]
    pub mode: Option<String>,
    /// Which edition of the rules to use
    #[arg(long, global = true, default_value = "corrected")]
    pub edition: EditionName,
    /// Leave one correction out; can be repeated
    #[arg(long, global = true, value_name = "ID", value_delimiter = ',')]
    pub without_erratum: Vec<String>,
    /// How implication between predicates is decided
    #[arg(long, global = true, default_value = "alpha")]
    pub implies: Procedure,
    /// A bundled calculus [default: lambda-h]
    #[arg(long, global = true, value_name = "NAME", conflicts_with = "rules")]
    pub calculus: Option<String>,
    /// Load the calculus from a folder of tables, or from an Ott file; repeat it to merge Ott files
    #[arg(long, global = true, value_name = "DIR|FILE.ott")]
    pub rules: Vec<PathBuf>,
    /// Write terms and tables in ASCII
    #[arg(long, global = true)]
    pub ascii: bool,
    /// Write the program's abbreviations out, as JSON always does
    #[arg(long, global = true)]
    pub expand: bool,
    /// Write JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// Break terms to fit this many columns
    #[arg(long, global = true, default_value_t = COLUMNS, value_name = "COLUMNS")]
    pub width: usize,

    /// Stop a run after this many steps [default: as many as take --max-seconds]
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    pub max_steps: Option<u64>,
    /// Stop a run after this long [default: 50, or no limit with --max-steps]
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    pub max_seconds: Option<u32>,
    /// The deepest nesting of text, derivations and function calls
    #[arg(long, global = true, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().depth)]
    pub max_depth: usize,
    /// The most nodes in a term
    #[arg(long, global = true, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().size)]
    pub max_size: u32,
    /// The most bits in an integer
    #[arg(long, global = true, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().integer_bits)]
    pub max_integer_bits: u64,
    /// The most memory in terms
    #[arg(long, global = true, value_name = "MIB", help_heading = "Limits", default_value_t = (Limits::default().memory_bytes >> 20) as u32)]
    pub max_memory: u32,
    /// The largest input file
    #[arg(long, global = true, value_name = "MIB", help_heading = "Limits", default_value_t = (Limits::default().file_bytes >> 20) as u32)]
    pub max_file_size: u32,
}

/// Where a program comes from.
#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Input {
    /// The program's file, or - for standard input
    file: Option<PathBuf>,
    /// The program itself
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    expression: Option<String>,
}

/// A program that is type-checked before it runs.
#[derive(Args)]
pub struct Program {
    #[command(flatten)]
    input: Input,
    /// Run the program even if it is ill typed
    #[arg(long)]
    unchecked: bool,
    /// Say which rules can make a step cost more, the deeper it is
    #[arg(long)]
    verbose: bool,
}

impl Setup {
    /// The edition, implication and limits that the flags ask for, on the default tables.
    fn settings(&self) -> Loader {
        let mut loader = Calculus::bundled(Tables::DEFAULT)
            .max_depth(self.max_depth)
            .max_size(self.max_size)
            .max_integer_bits(self.max_integer_bits)
            .max_memory((self.max_memory as usize).saturating_mul(1 << 20))
            .max_file_size(u64::from(self.max_file_size) << 20);
        loader = self.max_steps.into_iter().fold(loader, Loader::max_steps);
        loader = self
            .max_seconds
            .map(|it| Duration::from_secs(it.into()))
            .into_iter()
            .fold(loader, Loader::max_time);
        loader = match self.edition {
            EditionName::Printed => loader.printed(),
            EditionName::Corrected => {
                self.without_erratum.iter().fold(loader, |it, id| it.without_erratum(id))
            }
        };
        if self.implies == Procedure::Arithmetic { loader.arithmetic_implication() } else { loader }
    }

    pub fn limits(&self) -> Limits {
        self.settings().limits()
    }

    /// The tables that the flags name, with their settings.
    pub fn loader(&self) -> Result<Loader> {
        let source = match &self.rules[..] {
            [] => Source::Bundled(self.calculus.as_deref().unwrap_or(Tables::DEFAULT).into()),
            files if files.iter().all(|path| ott::is_source(path)) => {
                let import = Import::open_within(files, &self.limits())?;
                let (warning, source) = (import::warning(&import.found), import.into_source()?);
                // The REPL loads the tables again and again.
                static WARNED: Once = Once::new();
                WARNED.call_once(|| warning.iter().for_each(|warning| output::note(warning)));
                source
            }
            [folder] => Source::Folder(folder.clone()),
            _ => bail!("--rules takes one folder of tables; only Ott files can be merged"),
        };
        Ok(self.settings().with_source(source))
    }

    /// The calculus, in the mode that the flags name.
    pub fn load(&self) -> Result<Calculus> {
        let calculus = self.loader()?.load()?;
        Ok(self.mode.as_ref().map(|mode| calculus.in_mode(mode)).transpose()?.unwrap_or(calculus))
    }

    /// The style for text. JSON is never wrapped.
    pub fn style(&self) -> Style {
        Style { ascii: self.ascii, width: (!self.json).then_some(self.width.max(20)) }
    }

    /// The file at `path`, or standard input for `-`.
    pub fn read(&self, path: &Path) -> Result<Text> {
        let most_bytes = self.limits().file_bytes;
        let file = if path == Path::new("-") {
            File::read("<stdin>".into(), std::io::stdin(), most_bytes)
        } else {
            File::open(path, most_bytes)
        };
        Ok(Text::whole(&file?))
    }
}

impl Input {
    pub fn parse<'c>(&self, setup: &Setup, calculus: &'c Calculus) -> Result<Term<'c>> {
        let text = match &self.file {
            Some(path) => setup.read(path)?,
            None => Text::inline("<program>", self.expression.as_deref().unwrap_or_default()),
        };
        let mut program = calculus.read(&text)?;
        if setup.expand || setup.json {
            program.abbreviations = Default::default();
        }
        Ok(calculus.program(program))
    }
}

impl Program {
    /// The program, if it is well typed in each of `modes` or need not be.
    pub fn load<'c>(
        &self,
        setup: &Setup,
        calculus: &'c Calculus,
        modes: impl IntoIterator<Item = Mode>,
    ) -> Result<Term<'c>> {
        calculus.tables().require_step()?;
        let (program, modes) = (self.input.parse(setup, calculus)?, Vec::from_iter(modes));
        for &mode in modes.iter().filter(|_| self.verbose) {
            output::note(&crate::report::run::cost_of_a_step(&calculus.engine, mode));
        }
        for mode in modes.into_iter().filter(|_| !self.unchecked && calculus.tables().roles.typing.is_some())
        {
            if let Typing::IllTyped(why) = program.with_mode(mode).check()? {
                return Err(Refusal(why.diagnostic(setup.style()).note("--unchecked runs it anyway")).into());
            }
        }
        Ok(program)
    }
}
