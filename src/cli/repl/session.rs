//! The state of the REPL: the settings, the definitions, the current program and the steps taken in it.

use super::definitions::{Definitions, Entry};
use super::subject::Subject;
use crate::api::Calculus;
use crate::cli::setup::{EditionName, Procedure, Setup};
use crate::cli::{Status, derive, output, rules, run};
use crate::engine::Step;
use crate::limits::check_interrupt;
use crate::report::{self, run::TraceLayout};
use crate::source::{File, Text};
use crate::syntax::{Abbreviations, Parsed};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub struct Session {
    pub setup: Setup,
    pub calculus: Calculus,
    definitions: Definitions,
    /// The file that the program is from. It is kept if the program has a fault, for `:reload`.
    file: Option<PathBuf>,
    source: Option<Text>,
    /// The program as it was parsed, then the term after each step. Empty if there is no program.
    terms: Vec<Parsed>,
}

impl Session {
    pub fn new(setup: Setup) -> Result<Session> {
        Ok(Session {
            calculus: setup.load()?,
            setup,
            definitions: Definitions::default(),
            file: None,
            source: None,
            terms: Vec::new(),
        })
    }

    pub fn prompt(&self) -> String {
        let calculus = self.calculus.tables();
        format!(
            "{}> ",
            if calculus.mode_meta.is_some() {
                &calculus.modes[self.calculus.mode].name
            } else {
                &calculus.name
            }
        )
    }

    /// The calculus, and those settings that it has a use for.
    pub fn describe(&self) -> String {
        let (calculus, setup) = (self.calculus.tables(), &self.setup);
        let edition = match (setup.edition, setup.without_erratum.join(", ")) {
            (EditionName::Printed, _) => "printed edition".to_owned(),
            (EditionName::Corrected, without) if without.is_empty() => "corrected edition".to_owned(),
            (EditionName::Corrected, without) => format!("corrected edition without {without}"),
        };
        let procedure = if setup.implies == Procedure::Alpha { "alpha" } else { "arithmetic" };
        let parts = [
            Some(if setup.ascii { &calculus.name } else { &calculus.title }.clone()),
            calculus.mode_meta.is_some().then(|| format!("{} mode", calculus.modes[self.calculus.mode].name)),
            (!calculus.errata.is_empty()).then_some(edition),
            calculus.roles.arithmetic.is_some().then(|| format!("{procedure} implication")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// Changes a setting as `argument` asks, or just shows the settings if that is empty.
    pub fn change(&mut self, argument: &str, changed: impl FnOnce(Setup) -> Result<Setup>) -> Result<()> {
        if argument.is_empty() {
            return output::print(self.describe());
        }
        self.adopt(changed(self.setup.clone())?)?;
        self.restart()
    }

    pub fn reload(&mut self) -> Result<()> {
        self.adopt(self.setup.clone())?;
        match self.file.clone() {
            Some(file) => self.load(&file),
            None => self.restart(),
        }
    }

    /// Loads the tables for `setup`. If that fails, nothing changes.
    fn adopt(&mut self, setup: Setup) -> Result<()> {
        let Session { setup, calculus, .. } = Session::new(setup)?;
        (self.setup, self.calculus) = (setup, calculus);
        // Terms belong to the grammar that parsed them.
        self.terms.clear();
        output::print(self.describe())
    }

    /// Parses the program afresh, with no steps taken.
    fn restart(&mut self) -> Result<()> {
        self.terms.clear();
        if let Some(source) = &self.source {
            self.terms.push(self.parse(source)?);
        }
        Ok(())
    }

    fn parse(&self, text: &Text) -> Result<Parsed> {
        let mut program = self.calculus.read(text)?;
        if self.setup.expand {
            program.abbreviations = Default::default();
        }
        Ok(program)
    }

    pub fn load(&mut self, file: &Path) -> Result<()> {
        self.source = Some(Text::whole(&File::open(file, self.calculus.engine.limits().file_bytes)?));
        self.file = Some(file.to_owned());
        self.restart()?;
        self.show()?;
        self.at("")?.check()
    }

    /// Keeps the definitions in `text`, or else makes it the program, unless it does not parse, and runs it.
    pub fn enter(&mut self, text: &str) -> Result<()> {
        let source = match self.definitions.read(&self.calculus.engine, text)? {
            Entry::Program(source) => source,
            Entry::Definitions(texts) => return texts.iter().try_for_each(|text| self.define(text)),
        };
        self.terms = vec![self.parse(&source)?];
        (self.file, self.source) = (None, Some(source));
        let subject = self.at("")?;
        subject.check()?;
        subject.run()
    }

    /// Keeps the definition in `text`, unless it is ill typed.
    fn define(&mut self, text: &str) -> Result<()> {
        let (definitions, defined) = self.definitions.with(&self.calculus.engine, text)?;
        let mut line = format!("{} is defined", defined.name);
        if !defined.is_abbreviation && self.calculus.tables().roles.typing.is_some() {
            let term = self.parse(&definitions.around(&self.calculus.engine, &defined.name)?)?;
            line = format!("{} : {}", defined.name, Subject { session: self, term }.type_text()?);
        }
        self.definitions = definitions;
        output::print(line)
    }

    pub fn defines(&self, name: &str) -> bool {
        self.definitions.iter().any(|definition| definition.name == name)
    }

    pub fn show_definitions(&self) -> Result<()> {
        let texts: Vec<&str> = self.definitions.iter().map(|definition| definition.text.as_str()).collect();
        output::print(if texts.is_empty() { "there are no definitions".into() } else { texts.join("\n") })
    }

    /// Drops the definitions of `name`, or all of them if it is empty.
    pub fn forget(&mut self, name: &str) -> Result<()> {
        ensure!(name.is_empty() || self.defines(name), "`{name}` is not defined");
        self.definitions.retain(|definition| !name.is_empty() && definition.name != name);
        Ok(())
    }

    fn current(&self) -> Result<&Parsed> {
        self.terms.last().context("there is no current program; enter a term, or :load a file")
    }

    /// The term in `text`, or the current one if that is empty.
    pub fn at(&self, text: &str) -> Result<Subject<'_>> {
        let term = if text.is_empty() {
            self.current()?.clone()
        } else {
            self.parse(&self.definitions.around(&self.calculus.engine, text)?)?
        };
        Ok(Subject { session: self, term })
    }

    /// The term in `text`, or the current program before any step if that is empty.
    pub fn program(&self, text: &str) -> Result<Subject<'_>> {
        match self.terms.first().filter(|_| text.is_empty()) {
            Some(start) => Ok(Subject { session: self, term: start.clone() }),
            None => self.at(text),
        }
    }

    pub fn show_rules(&self, arguments: rules::Arguments) -> Result<()> {
        rules::show(&self.setup, &self.calculus, arguments).map(drop)
    }

    pub fn derive(&self, judgment: &str) -> Result<()> {
        self.calculus.engine.restart_clock();
        let text = Text::inline("<repl>", &self.definitions.expand(&self.calculus.engine, judgment)?);
        derive::answer(&self.setup, &self.calculus, &text, &Default::default()).map(drop)
    }

    fn abbreviations(&self) -> Rc<Abbreviations> {
        self.terms.first().map(|program| program.abbreviations.clone()).unwrap_or_default()
    }

    fn layout(&self) -> TraceLayout<'_> {
        TraceLayout::new(self.calculus.tables(), self.calculus.mode, self.setup.style())
            .keeping(self.abbreviations())
    }

    fn steps_taken(&self) -> u64 {
        self.terms.len().saturating_sub(1) as u64
    }

    fn branches(&self) -> Result<Vec<Step>> {
        Ok(self.calculus.program(self.current()?.clone()).branches()?)
    }

    pub fn show(&self) -> Result<()> {
        let layout = self.layout();
        output::print(layout.legend() + &layout.start(&self.current()?.term))?;
        self.show_what_follows()
    }

    /// Says so if the current term has no step, and lists its steps if it has several.
    fn show_what_follows(&self) -> Result<()> {
        match &self.branches()?[..] {
            [] => self.conclude(),
            [_] => Ok(()),
            branches => {
                output::print(format!(
                    "{} branches; :step takes the first, and :pick N another",
                    branches.len()
                ))?;
                (1..).zip(branches).try_for_each(|(number, branch)| {
                    output::print(format!("  {number}. {}", self.preview(branch)))
                })
            }
        }
    }

    /// The rules of `step` and what its redex becomes, which is where branches differ.
    fn preview(&self, step: &Step) -> String {
        let calculus = self.calculus.tables();
        let result = step.path().iter().fold(&step.term, |term, &at| term.kids().get(at).unwrap_or(term));
        let rules = report::run::rule_chain(calculus, &step.rules());
        let room = self.setup.width.saturating_sub(rules.len() + 10).max(40);
        format!(
            "({rules}) {}",
            calculus.grammar.print_briefly(&self.abbreviations().fold(result), self.setup.style(), room)
        )
    }

    /// Says how the run has ended, or why it has no result.
    fn conclude(&self) -> Result<()> {
        let last = self.calculus.program(self.current()?.clone());
        let run = &last.as_end(self.steps_taken());
        match run::conclude(&self.setup, &last, run) {
            Status::Done => {
                output::print(report::run::summary(self.calculus.tables(), self.calculus.mode, run))
            }
            _ => Ok(()),
        }
    }

    pub fn step(&mut self, count: usize) -> Result<()> {
        for _ in 0..count {
            check_interrupt()?;
            let Some(step) = self.branches()?.into_iter().next() else { break };
            self.take(step)?;
        }
        self.show_what_follows()
    }

    pub fn pick(&mut self, number: usize) -> Result<()> {
        let branches = self.branches()?;
        let count = branches.len();
        let missing = || format!("there is no branch {number}: the current term has {count}");
        self.take(branches.into_iter().nth(number - 1).with_context(missing)?)?;
        self.show_what_follows()
    }

    fn take(&mut self, step: Step) -> Result<()> {
        output::print(self.layout().step(&step))?;
        let mut next = Parsed::unplaced(step.term);
        next.abbreviations = self.abbreviations();
        self.terms.push(next);
        Ok(())
    }

    pub fn back(&mut self, count: usize) -> Result<()> {
        self.terms.truncate(self.terms.len().saturating_sub(count).max(1));
        self.show()
    }
}
