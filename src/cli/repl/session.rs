//! The state of the REPL: the settings, the current program and the steps taken in it.

use crate::cli::setup::{EditionName, Procedure, Setup, type_of};
use crate::cli::{Refusal, Status, derive, output, run};
use crate::engine::{Engine, Machine, Run, Step};
use crate::report::{self, run::TraceLayout};
use crate::source::{Diagnostic, File, Text};
use crate::syntax::Parsed;
use crate::term::Term;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

pub struct Session {
    setup: Setup,
    engine: Engine,
    mode: usize,
    /// The file that the program is from. It is kept if the program has a fault, for `:reload`.
    file: Option<PathBuf>,
    source: Option<Text>,
    /// The program as it was parsed, then the term after each step. Empty if there is no program.
    terms: Vec<Parsed>,
}

/// A term that a command is about.
pub struct Subject<'s> {
    session: &'s Session,
    term: Parsed,
}

impl Session {
    pub fn new(setup: Setup) -> Result<Session> {
        let engine = setup.engine()?;
        let mode = setup.mode(&engine.calculus)?;
        Ok(Session { setup, engine, mode, file: None, source: None, terms: Vec::new() })
    }

    pub fn prompt(&self) -> String {
        let calculus = &self.engine.calculus;
        format!(
            "{}> ",
            if calculus.mode_meta.is_some() { &calculus.modes[self.mode].name } else { &calculus.name }
        )
    }

    /// The calculus, and those settings that it has a use for.
    pub fn describe(&self) -> String {
        let (calculus, setup) = (&self.engine.calculus, &self.setup);
        let edition = match (setup.edition, setup.without_erratum.join(", ")) {
            (EditionName::Printed, _) => "printed edition".to_owned(),
            (EditionName::Corrected, without) if without.is_empty() => "corrected edition".to_owned(),
            (EditionName::Corrected, without) => format!("corrected edition without {without}"),
        };
        let procedure = if setup.implies == Procedure::Alpha { "alpha" } else { "arithmetic" };
        let parts = [
            Some(if setup.ascii { &calculus.name } else { &calculus.title }.clone()),
            calculus.mode_meta.is_some().then(|| format!("{} mode", calculus.modes[self.mode].name)),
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
        let Session { setup, engine, mode, .. } = Session::new(setup)?;
        (self.setup, self.engine, self.mode) = (setup, engine, mode);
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
        Ok(self.engine.calculus.parse_program(text, self.engine.limits())?)
    }

    pub fn load(&mut self, file: &Path) -> Result<()> {
        self.source = Some(Text::whole(&File::open(file, self.engine.limits().file_bytes)?));
        self.file = Some(file.to_owned());
        self.restart()?;
        self.show()?;
        self.at("")?.check()
    }

    /// Makes `text` the program, unless it does not parse, and runs it.
    pub fn enter(&mut self, text: &str) -> Result<()> {
        let source = Text::inline("<repl>", text);
        self.terms = vec![self.parse(&source)?];
        (self.file, self.source) = (None, Some(source));
        let subject = self.at("")?;
        subject.check()?;
        subject.run()
    }

    fn current(&self) -> Result<&Parsed> {
        self.terms.last().context("there is no current program; enter a term, or :load a file")
    }

    /// The term in `text`, or the current one if that is empty.
    pub fn at(&self, text: &str) -> Result<Subject<'_>> {
        let term = if text.is_empty() {
            self.current()?.clone()
        } else {
            self.parse(&Text::inline("<repl>", text))?
        };
        Ok(Subject { session: self, term })
    }

    pub fn derive(&self, judgment: &str) -> Result<()> {
        self.engine.restart_clock();
        let text = Text::inline("<repl>", judgment);
        derive::answer(&self.setup, &self.engine, self.mode, &text, &Default::default()).map(drop)
    }

    fn layout(&self) -> TraceLayout<'_> {
        TraceLayout::new(&self.engine.calculus, self.mode, self.setup.style())
    }

    fn steps_taken(&self) -> u64 {
        self.terms.len().saturating_sub(1) as u64
    }

    fn branches(&self) -> Result<Vec<Step>> {
        self.engine.restart_clock();
        Ok(self.engine.successors(self.mode, &self.current()?.term)?)
    }

    pub fn show(&self) -> Result<()> {
        output::print(self.layout().start(&self.current()?.term))?;
        self.show_what_follows()
    }

    /// Says so if the current term has no step, and lists its steps if it has several.
    fn show_what_follows(&self) -> Result<()> {
        match &self.branches()?[..] {
            [] => {
                let term = self.current()?.term.clone();
                let end = self.engine.outcome(self.mode, &term);
                self.conclude(&Run { term, steps: self.steps_taken(), end })
            }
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
        let calculus = &self.engine.calculus;
        let result = step.path().iter().fold(&step.term, |term, &at| term.kids().get(at).unwrap_or(term));
        let rules = report::run::rule_chain(calculus, &step.rules());
        let room = self.setup.width.saturating_sub(rules.len() + 10).max(40);
        format!("({rules}) {}", calculus.grammar.print_briefly(result, self.setup.style(), room))
    }

    /// Says how `run` ended, or why it has no result.
    fn conclude(&self, run: &Run) -> Result<()> {
        match run::conclude(&self.setup, &self.engine, self.mode, run)? {
            Status::Done => output::print(report::run::summary(&self.engine.calculus, self.mode, run)),
            _ => Ok(()),
        }
    }

    pub fn step(&mut self, count: usize) -> Result<()> {
        for _ in 0..count {
            crate::limits::check_interrupt()?;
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
        self.terms.push(Parsed::unplaced(step.term));
        Ok(())
    }

    pub fn back(&mut self, count: usize) -> Result<()> {
        self.terms.truncate(self.terms.len().saturating_sub(count).max(1));
        self.show()
    }
}

impl Subject<'_> {
    fn type_(&self) -> Result<Result<Term, Diagnostic>> {
        let Session { engine, mode, setup, .. } = self.session;
        engine.restart_clock();
        type_of(engine, *mode, &self.term, None, setup.style())
    }

    /// Fails if the term is ill typed.
    fn check(&self) -> Result<()> {
        if self.session.engine.calculus.roles.typing.is_some() {
            self.type_()?.map_err(|fault| Refusal(fault.note(":run, :trace and :step take it anyway")))?;
        }
        Ok(())
    }

    pub fn show_type(&self) -> Result<()> {
        let Session { engine, setup, .. } = self.session;
        let type_ = self.type_()?.map_err(Refusal)?;
        engine.limits().admit(type_.size())?;
        output::print(engine.calculus.grammar.print(&type_, setup.style()))
    }

    pub fn run(&self) -> Result<()> {
        let Session { engine, mode, setup, .. } = self.session;
        let mut counter = output::counter("steps");
        let run = self.reduce(|machine| {
            if machine.steps() % (1 << 16) == 0 {
                counter(machine.steps());
            }
            Ok(())
        });
        drop(counter);
        let run = run?;
        output::print(report::run::last_term(&engine.calculus, &run, setup.style()))?;
        run::conclude(setup, engine, *mode, &run).map(drop)
    }

    pub fn trace(&self) -> Result<()> {
        let layout = self.session.layout();
        output::print(layout.start(&self.term.term))?;
        let run = self.reduce(|machine| {
            machine.check_limits_soon();
            output::print(layout.step(&machine.last_step()))
        })?;
        self.session.conclude(&run)
    }

    /// Runs the term to its end or to Ctrl-C, calling `each` after every step.
    fn reduce(&self, mut each: impl FnMut(&Machine) -> Result<()>) -> Result<Run> {
        let mut machine = Machine::new(&self.session.engine, self.session.mode, self.term.term.shared());
        loop {
            match machine.step() {
                Ok(true) => each(&machine)?,
                stopped => return Ok(machine.into_run(stopped.map(drop))),
            }
        }
    }
}
