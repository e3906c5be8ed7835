//! The library gives, as data, what the commands print.

use lambdah::petgraph::algo::{has_path_connecting, is_cyclic_directed};
use lambdah::petgraph::graph::NodeIndex;
use lambdah::*;
use std::collections::HashSet;
use tempfile::TempDir;

/// Two casts, of which forgetful mode skips the first.
const CASTS: &str = "<{x:Int | x > 0} => Int>^outer (<Int => {x:Int | x > 0}>^inner 0)";
const LOOP: &str = "(λx:Int. x x) (λx:Int. x x)";

fn bundled(name: &str) -> Calculus {
    Calculus::bundled(name).load().unwrap()
}

fn texts(terms: &[Term]) -> Vec<String> {
    terms.iter().map(Term::to_string).collect()
}

fn data(path: &str) -> String {
    format!("{}/tests/data/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A calculus that does not say what its values are, with a judgment that is not run.
fn bare() -> Calculus {
    let folder = TempDir::new().unwrap();
    let calculus = r#"Calculus(format: 2, name: "bare", figures: ["rules.ron"], step: "e ⟶ e'")"#;
    let rules = r#"Figure(label: "all", title: "All",
        sorts: [Sort(name: "term", roots: ["e"], forms: [Form(notation: "on"), Form(notation: "off")])],
        judgments: [
            Judgment(notation: "e ⟶ e'", outputs: ["e'"]),
            Judgment(notation: "e fine", not_run: "it is given in words"),
        ],
        rules: [Rule(name: "Off", conclusion: "on ⟶ off")])"#;
    std::fs::write(folder.path().join("calculus.ron"), calculus).unwrap();
    std::fs::write(folder.path().join("rules.ron"), rules).unwrap();
    Calculus::in_folder(folder.path()).load().unwrap()
}

#[test]
fn an_error_has_its_place() {
    let error = bundled("lambda-h").parse("λx:Int.\n  λy:Int. )").unwrap_err();
    assert_eq!(error.place().unwrap().to_string(), "<program>:2:11");
    assert!(!error.is_limit());
    assert!(Calculus::bundled("absent").load().err().unwrap().message().contains("lambda-h"));
}

#[test]
fn a_loader_and_an_error_can_cross_threads() {
    fn crosses<T: Send + Sync + 'static>() {}
    crosses::<Error>();
    let loader = Calculus::bundled("stlc");
    assert_eq!(std::thread::spawn(|| loader.load().unwrap().modes().len()).join().unwrap(), 1);
}

#[test]
fn a_run_without_a_value_role_ends_in_a_normal_form() {
    let calculus = bare();
    let run = calculus.parse("on").unwrap().run().unwrap();
    assert_eq!((run.outcome, run.steps), (Outcome::NormalForm, 1));
    let graph = calculus.parse("on").unwrap().graph(10).to_petgraph();
    assert_eq!(graph[NodeIndex::new(1)].kind, NodeKind::Final(Outcome::NormalForm));
}

#[test]
fn an_undecided_question_is_neither_a_yes_nor_a_no() {
    let error = bare().derive("on fine").err().unwrap();
    assert!(error.is_limit() && error.message().contains("undecided"), "{error}");

    let calculus = Calculus::bundled("lambda-h").max_steps(5).load().unwrap();
    let program = calculus.parse(LOOP).unwrap();
    assert!(program.run().unwrap_err().is_limit());
    let comparison = program.compare().unwrap();
    assert_eq!(comparison.verdict(), Verdict::Undecided);
    assert!(comparison.modes().iter().all(|mode| mode.run.is_err()));
    assert!(program.space().unwrap().modes().iter().all(|mode| mode.outcome.is_err()));
    let trace: Vec<_> = program.trace().collect();
    assert_eq!(trace.iter().map(Result::is_ok).collect::<Vec<_>>(), [true, true, true, true, true, false]);
}

#[test]
fn a_trace_takes_the_steps_of_the_run() {
    let calculus = bundled("lambda-h").in_mode("classic").unwrap();
    let program = calculus.parse(CASTS).unwrap();
    let (run, mut term) = (program.run().unwrap(), program.clone());
    let steps: Vec<Step> = program.trace().map(Result::unwrap).collect();
    assert_eq!(steps.len() as u64, run.steps);
    for step in steps {
        let first = term.successors().unwrap().remove(0);
        assert_eq!((&first.rules, &first.term), (&step.rules, &step.term));
        term = step.term;
    }
    assert_eq!((term, run.outcome), (run.term, Outcome::Error("inner".into())));
}

#[test]
fn a_stuck_term_has_a_culprit_and_reasons() {
    let calculus = bundled("lambda-h");
    let stuck = calculus.parse("1 + (2 3)").unwrap().why_stuck().unwrap().unwrap();
    assert_eq!(stuck.culprit, calculus.parse("2 3").unwrap());
    assert!(stuck.reasons.iter().any(|reason| reason.rule == "E_Beta"), "{stuck}");
    assert!(calculus.parse("1").unwrap().why_stuck().unwrap().is_none());
}

#[test]
fn a_typing_has_a_derivation_or_reasons() {
    let calculus = bundled("lambda-h");
    let program = calculus.parse("(λx:Int. x) 1").unwrap();
    let Typing::WellTyped(typed) = program.check().unwrap() else { panic!("it is well typed") };
    assert_eq!(typed.type_().to_string(), "Int");
    assert!(typed.is_source_program().unwrap());
    let derivation = typed.derivation().unwrap();
    assert_eq!(derivation.rule(), Some("T_App"));
    assert!(derivation.conclusion().children().contains(&program));
    assert_eq!(derivation.premises()[0].rule(), Some("T_Abs"));
    let mut text = Vec::new();
    derivation.write_text(&mut text).unwrap();
    assert!(String::from_utf8(text).unwrap().lines().next().unwrap().ends_with("   (T_App)"));

    let Typing::IllTyped(why) = calculus.parse("(λx:Int. x) true").unwrap().check().unwrap() else {
        panic!("it is ill typed")
    };
    assert_eq!(
        texts(&[why.culprit(), why.expected().unwrap(), why.found().unwrap()]),
        ["true", "Int", "Bool"]
    );
    assert_eq!(why.to_error().place().unwrap().column, 13);
    assert!(
        matches!(&why.reasons()[0], Reason { rule, cause: Cause::Premise { .. }, .. } if rule == "T_App")
    );
    assert!(matches!(program.check_against("Bool").unwrap(), Typing::IllTyped(_)));
    assert!(bare().parse("on").unwrap().check().is_err());
}

#[test]
fn any_judgment_or_call_can_be_derived() {
    let calculus = bundled("lambda-h");
    let step = calculus.derive("1 + 2 * 3 -->_C e").unwrap();
    assert!(step.holds() && step.is_complete() && step.reasons().is_empty());
    assert_eq!(step.answers()[0].bindings["e"], calculus.parse("1 + 6").unwrap());

    let call = calculus.derive("join(nil, Int^a)").unwrap().answers().remove(0);
    assert_eq!(call.result.unwrap().to_string(), "Int^a");

    let wrong = calculus.derive("∅ ⊢_C 1 + true : Int").unwrap();
    assert!(!wrong.holds() && wrong.answers().is_empty());
    assert!(wrong.reasons().iter().any(|reason| reason.rule == "T_Op"));
}

#[test]
fn a_pattern_takes_a_term_apart() {
    let calculus = bundled("lambda-h");
    let program = calculus.parse(CASTS).unwrap();
    let parts = program.matches("⟨T1 ⇒[a] T2⟩^l e").unwrap().unwrap();
    assert_eq!([parts["l"].to_string(), parts["T2"].to_string()], ["outer", "Int"]);
    assert_eq!(parts["e"].run().unwrap().outcome, Outcome::Error("inner".into()));
    assert!(program.matches("e1 e2").unwrap().is_none() && program.matches("T").unwrap().is_none());
    assert!(program.matches("e1 )").unwrap_err().place().is_some());

    let function = calculus.parse("λy:Int. y + 1").unwrap().matches("λx:T. e").unwrap().unwrap();
    assert_eq!(texts(&[function["x"].clone(), function["e"].clone()]), ["y", "y + 1"]);
    assert_eq!(function["e"].children()[1], function["x"]);
}

#[test]
fn children_open_binders_and_spell_out_sequences() {
    let calculus = bundled("records");
    let parts = calculus.parse("λr:Nat. {a = r, b = true}").unwrap().children();
    assert_eq!(texts(&parts[2].children()), ["a", "r", "b", "true"]);
    assert_eq!(parts[2].children()[1], parts[0]);
    assert_eq!(parts[1].sort(), Some("type"));
}

#[test]
fn every_part_of_a_run_can_be_inspected() {
    fn visit(term: &Term) -> usize {
        assert!(term.sort().is_some() && !term.to_string().is_empty(), "{term}");
        1 + term.children().iter().map(visit).sum::<usize>()
    }
    let programs =
        [("lambda-h", CASTS), ("ml", "let r = ref 99999999999999999999999 in (rec f x. r := x) 2; !r")];
    for (name, program) in programs {
        let calculus = bundled(name);
        let graph = calculus.parse(program).unwrap().graph(100);
        assert!(graph.terms().map(|term| visit(&term)).sum::<usize>() > 2 * graph.terms().len());
    }
}

#[test]
fn a_term_that_is_no_program_is_not_run() {
    let calculus = bundled("lambda-h");
    let type_ = calculus.parse("λx:Int. x").unwrap().children().remove(1);
    assert!(type_.run().unwrap_err().message().contains("not a program"));
    assert!(type_.type_of().is_err() && type_.trace().all(|step| step.is_err()));
    assert!(!type_.graph(10).is_complete() && type_.graph(10).write_dot(Vec::new()).is_err());
}

#[test]
fn a_graph_is_a_petgraph_with_rules_on_its_edges() {
    let calculus = bundled("lambda-h").in_mode("heedful").unwrap();
    let program =
        calculus.parse_file(concat!(env!("CARGO_MANIFEST_DIR"), "/figures/running-example.lh")).unwrap();
    let explored = program.graph(1000);
    let graph = explored.to_petgraph();
    assert!(explored.is_complete() && !is_cyclic_directed(&graph));
    assert_eq!(explored.terms().collect::<HashSet<_>>().len(), graph.node_count());
    assert!(graph.node_indices().any(|node| graph.neighbors(node).count() > 1));
    for edge in graph.raw_edges() {
        let steps = graph[edge.source()].term.successors().unwrap();
        assert!(
            steps
                .iter()
                .any(|step| step.rules == edge.weight.rules && step.term == graph[edge.target()].term)
        );
    }
    let blame = NodeKind::Final(Outcome::Error("l3".into()));
    let end = graph.node_indices().find(|&node| graph[node].kind == blame).unwrap();
    assert!(graph.node_indices().all(|node| has_path_connecting(&graph, node, end, None)));

    let formats = [
        (GraphFormat::Json, "\"edges\""),
        (GraphFormat::Svg, "</svg>"),
        (GraphFormat::Tikz, "tikzpicture"),
        (GraphFormat::Html, "<script"),
    ];
    for (format, sign) in formats {
        let mut out = Vec::new();
        explored.write(format, &mut out).unwrap();
        assert!(String::from_utf8(out).unwrap().contains(sign), "{format:?}");
    }

    let part = program.graph(2);
    assert!(part.cutoff().unwrap().is_limit());
    assert_eq!(part.to_petgraph()[NodeIndex::new(1)].kind, NodeKind::Frontier);
}

#[test]
fn the_edges_of_large_terms_keep_their_outer_rules() {
    let calculus = bundled("lambda-h");
    let program = calculus.parse(&format!("{}1{}", "1 + (".repeat(400), ")".repeat(400))).unwrap();
    let graph = program.graph(2).to_petgraph();
    assert_eq!(graph.raw_edges()[0].weight.rules, program.successors().unwrap()[0].rules);
}

#[test]
fn modes_are_compared_and_measured() {
    let calculus = bundled("lambda-h");
    let program = calculus.parse(CASTS).unwrap();
    let comparison = program.compare().unwrap();
    assert_eq!(comparison.verdict(), Verdict::Passed);
    let modes = comparison.modes();
    assert_eq!((modes[1].mode, &modes[1].run.as_ref().unwrap().outcome), ("forgetful", &Outcome::Value));
    let kept = modes[3].promises.iter().find(|promise| promise.status == PromiseStatus::Kept).unwrap();
    assert_eq!(kept.says, "if classic gives blame, the same blame");

    let broken = Calculus::bundled("lambda-h").without_erratum("check-none").load().unwrap();
    assert_eq!(broken.parse("<Int => Int>^l 1").unwrap().compare().unwrap().verdict(), Verdict::Failed);
    assert!(bare().parse("on").unwrap().compare().is_err());

    let space = program.space().unwrap();
    let (classic, eidetic) = (&space.modes()[0], &space.modes()[3]);
    assert_eq!((classic.peaks["casts"], classic.steps), (2, modes[0].run.as_ref().unwrap().steps));
    assert_eq!(classic.bounds["pending casts"].value, None);
    assert_eq!(eidetic.bounds["pending casts"].value, space.quantities()["|e|"]);
    assert!(space.plot().unwrap().contains("</svg>"));
}

#[test]
fn an_audit_finds_what_differs_and_passes_nothing_unread() {
    let audit = || Calculus::in_folder(data("cells")).audit();
    assert!(audit().run().unwrap().rules().iter().all(|rule| rule.status == FindingStatus::Unchecked));
    let same = audit().paper(data("cells/paper.tex")).run().unwrap();
    assert_eq!(same.verdict(), Verdict::Passed);
    assert!(same.rules().iter().all(|rule| rule.status == FindingStatus::Same && rule.place.is_some()));
    let other = audit().paper(data("pack/paper.tex")).run().unwrap();
    assert_eq!(other.verdict(), Verdict::Failed);
    assert!(other.rules().iter().any(|rule| rule.status == FindingStatus::Absent));
    assert!(audit().paper(data("absent.tex")).run().is_err());
}

#[test]
fn a_test_gives_a_counterexample_that_runs() {
    let loader = Calculus::bundled("lambda-h").without_erratum("check-none");
    let tester = loader.clone().test().property("progress").in_mode("forgetful").cases(300).jobs(1);
    let report = tester.clone().fail_fast().run().unwrap();
    assert_eq!(report.verdict(), Verdict::Failed);
    let PropertyStatus::Failed(found) = report.properties().remove(0).status else { panic!("it fails") };
    assert!(!found.reason.is_empty());
    let calculus = loader.load().unwrap().in_mode("forgetful").unwrap();
    assert_eq!(calculus.parse(&found.program.unwrap()).unwrap().run().unwrap().outcome, Outcome::Stuck);
    assert!(tester.clone().shard(0, 0).run().is_err() && tester.cases(0).run().is_err());
}

#[test]
fn the_properties_kill_a_mutant() {
    let mutants = Calculus::bundled("stlc").test().cases(200).jobs(1).mutants(&["T_App"]).unwrap();
    assert_eq!(mutants.baseline(), Verdict::Passed);
    assert!(
        mutants.all().iter().any(|mutant| mutant.rule == "T_App" && matches!(mutant.fate, Fate::Killed(_)))
    );
}

#[test]
fn imported_tables_load_without_being_written() {
    let import = Import::open([data("ott/stlc.ott")]).unwrap();
    assert_eq!(import.verdict(), Verdict::Passed);
    assert!(import.files().iter().any(|(name, _)| name == "calculus.ron") && !import.inferences().is_empty());
    let imported = import.rules();
    assert!(imported.iter().all(|rule| rule.place.file.ends_with("stlc.ott")));
    let calculus = import.into_loader().unwrap().load().unwrap();
    assert!(imported.iter().all(|rule| calculus.rules().iter().any(|loaded| loaded.name == rule.name)));
    assert!(Import::open([""; 0]).is_err());
}

#[test]
fn laws_are_proved_and_refuted() {
    let laws = bundled("lambda-h").laws().unwrap();
    let report = laws.judge("drop-idempotent").unwrap();
    assert_eq!((report.laws()[0].status, report.verdict()), (LawStatus::Proved, Verdict::Passed));
    assert!(report.to_coq().contains("Qed."));
    assert!(laws.judge("absent").is_err() && laws.check(&[""; 0]).is_err());

    let laws = Calculus::in_folder(data("laws-textbook")).load().unwrap().laws().unwrap();
    let report = laws.check(&["app(L1, L2) = app(L2, L1)"]).unwrap();
    let law = report.laws().remove(0);
    assert_eq!((law.status, law.expected, report.verdict()), (LawStatus::Refuted, None, Verdict::Failed));
    assert_eq!(law.counterexample.unwrap().len(), 2);
}
