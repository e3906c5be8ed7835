//! The printed edition of each rule, held against every place where a version of the paper sets it.

use super::alike::{Inference, alike};
use super::contrast::{self, Excerpt};
use super::finding::{Finding, Status};
use super::inference;
use super::reading::Reading;
use super::typeset::Typesetter;
use crate::paper::rows::shown;
use crate::paper::{Page, SetRule, Site, tex};
use crate::source::Span;
use crate::syntax::Role;
use crate::table::{Rule, Written};
use rustc_hash::FxHashMap;

/// One place where one version sets a rule.
#[derive(Clone, Copy)]
struct Setting<'a> {
    version: usize,
    page: &'a Page,
    rule: &'a SetRule,
    site: &'a Site,
}

/// The finding for `rule` before a paper is consulted.
pub fn unchecked(tables: &Written, rule: &Rule) -> Finding {
    let mut judgments = tables.declared.iter().flat_map(|it| &it.judgments).filter(|it| it.means.is_none());
    let is_marked = tables.declared[rule.figure].rules.iter().any(|it| it.extension && *it.name == rule.name)
        || matches!(tables.grammar.role(&rule.printed.conclusion.term),
            Role::Judgment(index) if judgments.nth(index).is_some_and(|it| it.extension));
    let modes =
        rule.not_run.is_none().then(|| super::Modes::of(tables).of_rule(&Inference::from(&rule.printed)));
    Finding { modes, ..super::unchecked(tables, &rule.name, rule.figure, is_marked) }
}

impl<'a> Reading<'a> {
    pub fn rules(self) -> Vec<Finding> {
        let mut set = self.settings(self.pages());
        let mut unused = self.settings(self.paper.versions.iter().map(|version| &version.unused).enumerate());
        let typesetter = Typesetter::new(self);
        let mut findings = Vec::new();
        for rule in &self.tables.rules {
            let [set, unused] = [&mut set, &mut unused].map(|all| all.remove(&rule.name).unwrap_or_default());
            findings.push(self.rule(rule, &set, &unused, typesetter.as_ref()));
        }
        unused.retain(|name, _| !set.contains_key(name));
        for (others, status) in [(set, Status::Missing), (unused, Status::NotTypeset)] {
            let mut others: Vec<_> = others.into_iter().collect();
            others
                .sort_by_key(|(_, all)| (all[0].rule.place.file.name.clone(), all[0].rule.place.range.start));
            findings.extend(others.iter().map(|(name, settings)| self.unknown_rule(name, status, settings)));
        }
        findings
    }

    /// The rules of `pages` by name. One with no name goes by its line.
    fn settings(self, pages: impl Iterator<Item = (usize, &'a Page)>) -> FxHashMap<String, Vec<Setting<'a>>> {
        let mut all: FxHashMap<String, Vec<Setting>> = FxHashMap::default();
        for (version, page) in pages {
            for (rule, site) in &page.rules {
                let is_rule =
                    rule.is_certain || self.is_tabled(page, site.region) || self.is_named_in_tables(rule);
                if is_rule && !self.is_aside(page, rule, site) {
                    let name = if rule.name.is_empty() {
                        format!("line {}", rule.place.line())
                    } else {
                        self.name_of(rule)
                    };
                    all.entry(name).or_default().push(Setting { version, page, rule, site });
                }
            }
        }
        all
    }

    /// Whether `rule` is one that the text shows in passing, as it might a derived rule.
    fn is_aside(self, page: &Page, rule: &SetRule, site: &Site) -> bool {
        let is_allowed = |labels: &Vec<String>| labels.iter().any(|label| page.is_in(site.region, label));
        rule.name.is_empty()
            && !page.regions[site.region].is_figure
            && self.table.partial.as_ref().is_none_or(is_allowed)
    }

    /// The rules that the text shows in passing, each with the label of its section.
    pub fn asides(self) -> Vec<(String, Span)> {
        let mut asides: Vec<(String, Span)> = Vec::new();
        for (_, page) in self.pages() {
            for (rule, site) in
                page.rules.iter().filter(|(rule, site)| rule.is_certain && self.is_aside(page, rule, site))
            {
                let label = page.around(site.region).find_map(|at| page.regions[at].labels.first());
                if asides.iter().all(|(_, known)| known.range != rule.place.range) {
                    asides.push((label.map_or("the text", String::as_str).into(), rule.place.clone()));
                }
            }
        }
        asides
    }

    fn is_named_in_tables(self, rule: &SetRule) -> bool {
        let name = self.name_of(rule);
        self.tables.rules.iter().any(|known| known.name == name)
    }

    /// The name of `rule`, with `_` for `-` if the tables have it so.
    fn name_of(self, rule: &SetRule) -> String {
        let names = [rule.name.clone(), rule.name.replace('-', "_")];
        let known = names.iter().find(|name| self.tables.rules.iter().any(|known| known.name == **name));
        known.unwrap_or(&rule.name).clone()
    }

    fn rule(
        self,
        rule: &Rule,
        set: &[Setting],
        unused: &[Setting],
        typesetter: Option<&Typesetter>,
    ) -> Finding {
        let mut finding = unchecked(self.tables, rule);
        let is_extension = finding.status == Status::Extension;
        let versions: Vec<usize> = set.iter().map(|setting| setting.version).collect();
        if set.is_empty() && is_extension {
            return finding;
        } else if set.is_empty() && unused.is_empty() {
            let mut macros = self.paper.versions.iter().flat_map(|version| &version.rule_macros);
            if let Some((_, place)) = macros.find(|(name, _)| *name == rule.name) {
                finding.place = Some(place.clone());
                finding.reasons.push("its macro, as it is last defined, sets no rule of this name".into());
            }
            self.lacks(&mut finding);
            return finding;
        }
        let settings = if set.is_empty() { unused } else { set };
        (finding.status, finding.place) = (Status::Same, Some(settings[0].rule.place.clone()));
        let wrong = settings.iter().filter(|setting| !self.agrees(rule, setting, typesetter, &mut finding));
        let wrong: Vec<usize> = wrong.map(|setting| setting.version).collect();
        finding.switches = self.paper.switches(&wrong);
        if !finding.is_negative() && !is_extension && !self.paper.surely_has_one_of(&versions) {
            finding.status = if self.paper.may_have_more { Status::Unchecked } else { Status::NotTypeset };
            let conditions = self.paper.switches(&versions).join(", ");
            finding.reasons.push(match set {
                [] => "the source defines it, but no version typesets it".into(),
                _ => format!("it is typeset only under a condition that cannot be decided: {conditions}"),
            });
        }
        if !is_extension && !finding.is_negative() {
            self.check_figure(rule, set, &mut finding);
        }
        finding
    }

    /// Whether `setting` is `rule`. If it is not, `finding` says how.
    fn agrees(
        self,
        rule: &Rule,
        setting: &Setting,
        typesetter: Option<&Typesetter>,
        finding: &mut Finding,
    ) -> bool {
        let (ours, theirs) = (Inference::from(&rule.printed), setting.rule);
        self.translator.take_uses();
        let read = setting.site.fault.clone().map_or_else(|| inference::read(self.translator, theirs), Err);
        let uses = self.translator.take_uses();
        let is_whole =
            setting.site.fault.is_none() && theirs.fault.is_none() && shown(&theirs.beside).next().is_none();
        if is_whole && typesetter.is_some_and(|typesetter| typesetter.sets_as(&ours, theirs)) {
            return true;
        }
        finding.draws(uses, &theirs.place);
        match read {
            Ok(read) if alike(&self.tables.grammar, ours.clone(), read.clone()) => return true,
            Ok(read) => {
                let has_condition = shown(&theirs.beside).next().is_some();
                finding.differs(&if has_condition {
                    tex::span(&theirs.beside)
                } else {
                    theirs.place.clone()
                });
                finding.contrast.get_or_insert_with(|| contrast::of_rules(&read, &ours));
            }
            Err(fault) => finding.cannot_read(&fault, &theirs.place),
        }
        false
    }

    /// Each version that sets `rule` must set it in its figure. One that is not run may be in the text.
    fn check_figure(self, rule: &Rule, set: &[Setting], finding: &mut Finding) {
        let mut wrong = Vec::new();
        for settings in set.chunk_by(|one, next| one.version == next.version) {
            let sites: Vec<_> = settings.iter().map(|setting| (setting.page, setting.site.region)).collect();
            let in_text = sites.iter().all(|(page, region)| !page.regions[*region].is_figure);
            if let Some(reason) =
                self.misplacement(rule.figure, &sites).filter(|_| !(in_text && rule.not_run.is_some()))
            {
                let (page, region) = sites[0];
                let caption = page.regions[region].captions.first();
                finding.differs_because(caption.map_or(&settings[0].rule.place, |it| &it.place), reason);
                wrong.push(settings[0].version);
            }
        }
        finding.switches = self.paper.switches(&wrong);
    }

    /// The finding for a rule that the tables lack.
    fn unknown_rule(self, name: &str, status: Status, settings: &[Setting]) -> Finding {
        let read =
            inference::read(self.translator, settings[0].rule).ok().filter(|_| status == Status::Missing);
        let versions: Vec<usize> = settings.iter().map(|setting| setting.version).collect();
        Finding {
            place: Some(settings[0].rule.place.clone()),
            contrast: read.map(|read| [Excerpt::of_rule(&read), Excerpt::default()]),
            switches: self.paper.switches(&versions),
            labels: settings.iter().flat_map(|it| &it.page.regions[it.site.region].labels).cloned().collect(),
            ..Finding::new(name, status)
        }
    }
}
