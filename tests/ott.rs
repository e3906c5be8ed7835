//! `import` and `--rules FILE.ott`, on the project's own small Ott files.

mod common;

use common::{Ran, command, finish, root};
use serde_json::Value;
use tempfile::TempDir;

/// A scratch copy of tests/data/ott, in which commands run.
struct Sources(TempDir);

impl Sources {
    fn new() -> Sources {
        let folder = TempDir::new().unwrap();
        for entry in std::fs::read_dir(root().join("tests/data/ott")).unwrap() {
            let path = entry.unwrap().path();
            std::fs::copy(&path, folder.path().join(path.file_name().unwrap())).unwrap();
        }
        Sources(folder)
    }

    fn read(&self, file: &str) -> String {
        std::fs::read_to_string(self.0.path().join(file)).unwrap()
    }

    fn write(self, file: &str, contents: impl AsRef<[u8]>) -> Sources {
        std::fs::write(self.0.path().join(file), contents).unwrap();
        self
    }

    #[track_caller]
    fn edit(self, file: &str, old: &str, new: &str) -> Sources {
        let text = self.read(file);
        assert!(text.contains(old), "no `{old}` in {file}");
        self.write(file, text.replacen(old, new, 1))
    }

    /// `file:line` for the first line of `file` that has `text`.
    fn place(&self, file: &str, text: &str) -> String {
        format!("{file}:{}", self.read(file).lines().position(|line| line.contains(text)).unwrap() + 1)
    }

    /// Runs a command line, which is split as a shell would.
    fn lambdah(&self, line: &str) -> Ran {
        finish(command().current_dir(self.0.path()).args(shlex::split(line).unwrap()))
    }

    /// The term in which `program` ends.
    #[track_caller]
    fn result(&self, rules: &str, program: &str) -> String {
        let ran = self.lambdah(&format!("run --json --rules {rules} -e '{program}'")).exits(0);
        ran.json()["result"].as_str().unwrap().into()
    }
}

/// The entry of `list` in a report that has this `name`.
fn named<'a>(report: &'a Value, list: &str, name: &str) -> &'a Value {
    report[list]
        .as_array()
        .unwrap()
        .iter()
        .find(|entry| entry["name"] == name)
        .unwrap_or_else(|| panic!("no {name} in {report}"))
}

#[test]
fn a_source_runs_types_and_passes_its_tests_with_nothing_added() {
    let sources = Sources::new();
    assert_eq!(
        sources.result("stlc.ott", r"(\f:Bool -> Bool. f (f true)) (\x:Bool. if x then false else true)"),
        "true"
    );
    sources
        .lambdah(r"check --rules stlc.ott -e '\x:Bool. \y:Bool. x'")
        .exits(0)
        .prints("Bool -> Bool -> Bool");
    sources.lambdah("check --rules stlc.ott -e 'true false'").exits(1);
    let report = sources.lambdah("test --rules stlc.ott --cases 100 --json").exits(0).json();
    for property in ["progress", "preservation", "determinism", "annotation-t_lam"] {
        assert_eq!(named(&report, "properties", property)["verdict"], "passed");
    }
}

#[test]
fn written_tables_run_like_the_source_and_keep_its_comments() {
    let sources = Sources::new();
    let report = sources.lambdah("import stlc.ott -o tables --json").exits(0).json();
    assert_eq!(report["rules"].as_array().unwrap().len(), 12);
    assert_eq!(named(&report, "rules", "E_Beta")["status"], "runs");
    assert_eq!(sources.result("tables", r"(\x:Bool. x) false"), "false");
    assert!(sources.read("tables/Reduction.ron").contains("// The argument is evaluated first."));
    assert!(sources.read("tables/Typing.ron").contains("// Inferred: `G |- t : T` computes `T`"));
    assert!(sources.read("tables/syntax.ron").contains(r#"Spelling(unicode: "G", latex: r"\Gamma")"#));
}

#[test]
fn every_inference_of_the_report_is_a_comment_in_the_tables() {
    let sources = Sources::new();
    for name in ["stlc", "draft", "numbers", "store", "big"] {
        let report = sources.lambdah(&format!("import {name}.ott -o {name} --json")).exits(0).json();
        let files = report["files"]
            .as_array()
            .unwrap()
            .iter()
            .map(|file| sources.read(&format!("{name}/{}", file.as_str().unwrap())));
        let all =
            files.collect::<String>().replace("//", "").split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(report["inferences"].as_array().unwrap().len() >= 3);
        for inference in report["inferences"].as_array().unwrap() {
            let comment = format!(
                "{}. Override: {}",
                inference["says"].as_str().unwrap(),
                inference["override"].as_str().unwrap()
            );
            assert!(all.contains(&comment), "the tables of {name} lack: {comment}");
        }
    }
}

#[test]
fn a_folder_with_files_is_left_alone() {
    let sources = Sources::new();
    sources.lambdah("import stlc.ott -o tables").exits(0);
    let sources = sources.write("tables/calculus.ron", "mine");
    sources.lambdah("import stlc.ott -o tables").exits(2);
    assert_eq!(sources.read("tables/calculus.ron"), "mine");
}

#[test]
fn merged_files_run_lists_in_both_styles() {
    let (sources, both) = (Sources::new(), "stlc.ott --rules records.ott");
    assert_eq!(sources.result(both, r"{a = true, b = (\x:Bool. x) false}.b"), "false");
    assert_eq!(sources.result(both, r"<true, (\x:Bool. x) false, {}>"), "<true, false, {}>");
    assert_eq!(sources.result(both, "<true, false, true> # 2"), "false");
    for ill_typed in ["<true> # 2", "{a = true}.b", "{a = true, a = false}"] {
        sources.lambdah(&format!("check --rules {both} -e '{ill_typed}'")).exits(1);
    }
    sources.lambdah(&format!("test --rules {both} --cases 100")).exits(0);
}

#[test]
fn the_slip_in_a_draft_is_found_although_it_states_no_binders_or_contexts() {
    let sources = Sources::new();
    assert_eq!(
        sources.result("draft.ott", "fst ((fun x:Unit => fun x:Unit => x) unit, unit)"),
        "fun x:Unit => x"
    );
    let report = sources.lambdah("test --rules draft.ott --property preservation --json").exits(1).json();
    assert_eq!(named(&report, "properties", "preservation")["verdict"], "failed");
    sources
        .edit("draft.ott", "snd (v1, v2) ~> v1", "snd (v1, v2) ~> v2")
        .lambdah("test --rules draft.ott --cases 100")
        .exits(0);
}

#[test]
fn a_rule_that_ignores_an_annotation_is_found() {
    let sources = Sources::new().edit("stlc.ott", r"G |- \x:T1.t :", r"G |- \x:T3.t :");
    let report = sources.lambdah("test --rules stlc.ott --property annotation-t_lam --json").exits(1).json();
    assert_eq!(named(&report, "properties", "annotation-t_lam")["verdict"], "failed");
}

#[test]
fn what_depends_on_a_missing_function_is_undecided_until_it_is_supplied() {
    let sources = Sources::new();
    let report = sources.lambdah("import numbers.ott --json").exits(0).json();
    assert_eq!(named(&report, "rules", "double")["status"], "not run");
    assert!(named(&report, "rules", "double")["reason"].as_str().unwrap().contains("the function n_twice"));
    assert_eq!(sources.result("numbers.ott", "S Z + (S Z + S Z)"), "S (S (S Z))");
    sources.lambdah("run --rules numbers.ott -e 'double S Z'").exits(3);
    sources.lambdah("run --rules numbers.ott -e 'Z - Z'").exits(1).says("stuck");

    let additions = r#"Additions(functions: [Function(name: "n_twice", clauses: ["twice(n) = add(n, n)"])])"#;
    assert_eq!(
        sources.write("numbers.additions.ron", additions).result("numbers.ott", "double S Z"),
        "S (S Z)"
    );
}

#[test]
fn a_parsing_block_decides_how_programs_are_read() {
    let printed = |sources: &Sources| {
        sources.lambdah("run --json --rules numbers.ott -e '(Z - Z) - (Z - Z)'").json()["result"].clone()
    };
    let sources = Sources::new();
    assert_eq!(printed(&sources), "(Z - Z) - Z - Z");
    let sources = sources.edit("numbers.ott", "e_minus right", "e_minus left");
    assert_eq!(printed(&sources), "Z - Z - (Z - Z)");
    let sources =
        sources.write("numbers.additions.ron", r#"Additions(precedence: {"e_minus": Level(level: 5)})"#);
    assert_eq!(printed(&sources), "(Z - Z) - (Z - Z)");
}

#[test]
fn a_store_starts_empty_and_is_passed_on() {
    assert!(Sources::new().result("store.ott", "a := 2; a := !a + 3; !a + !a").starts_with("<10, "));
}

#[test]
fn a_big_step_source_runs_with_its_premises_reordered() {
    let sources = Sources::new();
    assert_eq!(sources.result("big.ott", r"(\x. \y. x) (\z. z) (\w. w w)"), r"\z. z");
    sources.lambdah("import big.ott").exits(0).prints("eval_app run in the order 2, 3, 1");
    sources.lambdah(r"derive --rules big.ott 'eta(\x. f x) = f'").exits(0);
    sources.lambdah(r"derive --rules big.ott 'eta(\x. x x) = x'").exits(1);
}

#[test]
fn additions_give_errata_properties_and_roles() {
    let additions = r#"Additions(
        errata: [Erratum(
            id: "snd", summary: "It gives the first.", breaks: "preservation",
            edits: [ReplaceConclusion(rule: "R_snd", with: "snd (v1, v2) ~> v2")],
            witness: Witness(program: "fst snd (unit, (unit, unit))", shows: Stuck),
        )],
        properties: [Property(name: "never-unit", conclusion: "e ≠ unit")],
    )"#;
    let sources = Sources::new().write("draft.additions.ron", additions);
    assert_eq!(sources.result("draft.ott", "snd (unit, (unit, unit))"), "(unit, unit)");
    assert_eq!(sources.result("draft.ott --edition printed", "snd (unit, (unit, unit))"), "unit");
    let report = sources.lambdah("test --rules draft.ott --cases 100 --json").exits(1).json();
    assert_eq!(named(&report, "properties", "preservation")["verdict"], "passed");
    assert_eq!(named(&report, "properties", "never-unit")["verdict"], "failed");

    let sources = sources.write("draft.additions.ron", r#"Additions(step: "e ~> e'")"#);
    sources.lambdah("run --rules draft.ott -e '(fst (unit, unit), unit)'").exits(1).says("stuck");
}

#[test]
fn a_fault_in_the_additions_is_located_there() {
    for (additions, column) in [
        ("Additions(\n  stepp: \"\")", 3),
        ("Additions(\n  modes: {\"nosuch\": []})", 12),
        ("Additions(\n  functions: [Function(name: \"n_twice\", clauses: [\"twice(n) = $\"])])", 63),
        ("Additions(\n  functions: [Function(nome: \"n_twice\")])", 24),
    ] {
        let sources = Sources::new().write("numbers.additions.ron", additions);
        sources
            .lambdah("run --rules numbers.ott -e Z")
            .exits(2)
            .says(&format!("numbers.additions.ron:2:{column}"));
    }
}

#[test]
fn a_rule_that_the_grammar_does_not_read_is_located_and_blocks_what_it_could_decide() {
    let sources = Sources::new().edit("stlc.ott", "G |- t2 : T1\n", "G |- t2 : Tone\n");
    let place = sources.place("stlc.ott", "Tone");
    let report = sources.lambdah("import stlc.ott -o tables --json").exits(1).json();
    assert_eq!(named(&report, "rules", "T_App")["status"], "unreadable");
    assert!(named(&report, "rules", "T_App")["reason"].as_str().unwrap().starts_with(&place));
    sources.lambdah("check --rules stlc.ott -e true").exits(2).says(&format!("{place}:11"));
    sources.lambdah("check --rules tables -e true").exits(0);
    sources.lambdah(r"check --rules tables -e '(\x:Bool. x) true'").exits(3);
    let sources = sources.write("stlc.additions.ron", r#"Additions(not_run: {"T_App": "unfinished"})"#);
    sources.lambdah("check --rules stlc.ott -e true").exits(0);
}

#[test]
fn a_rule_that_the_loader_refuses_does_not_sink_the_import() {
    let sources = Sources::new().edit("stlc.ott", "else t3 --> t2", "else t3 --> t4");
    let report = sources.lambdah("import stlc.ott --json").exits(0).json();
    assert_eq!(named(&report, "rules", "E_IfTrue")["status"], "not run");
    assert!(named(&report, "rules", "E_IfTrue")["reason"].as_str().unwrap().contains("t4"));
    assert_eq!(sources.result("stlc.ott", "if false then true else false"), "false");
    sources.lambdah("run --rules stlc.ott -e 'if true then true else false'").exits(3);
}

#[test]
fn a_malformed_file_gets_a_located_error() {
    for (old, new, marked) in [
        ("subrules", "subrule", "v <:: t"),
        ("v <:: t", "v <:: term", "v <:: term"),
        ("(+ bind x in t +)", "(+ bind x in t", "(+ bind"),
        ("(+ bind x in t +)", "(+ bind x +)", "(+ bind"),
        ("| t1 t2   ", "| t1 .. T2", "t1 .. T2"),
        ("---------------- :: AppL\n", "", "t1 --> t1'"),
        ("---------------- :: AppL", "---------------- AppL", "AppL"),
        ("{{ com Typing }} by", "{{ com Typing by", "com Typing"),
        ("metavar termvar", ">> metavar termvar", ">> metavar"),
    ] {
        let sources = Sources::new().edit("stlc.ott", old, new);
        sources
            .lambdah("import stlc.ott -o tables")
            .exits(2)
            .says(&format!("{}:", sources.place("stlc.ott", marked)));
        assert!(!sources.0.path().join("tables").exists());
    }
    Sources::new().write("empty.ott", "").lambdah("import empty.ott").exits(2).says("no grammar");
}

#[test]
fn a_file_saved_on_windows_reads_the_same() {
    let sources = Sources::new();
    let windows = format!("\u{FEFF}{}", sources.read("stlc.ott").replace('\n', "\r\n"));
    let plain = sources.lambdah("import stlc.ott --json").exits(0).stdout;
    let sources =
        sources.write("stlc.ott", windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(sources.lambdah("import stlc.ott --json").exits(0).stdout, plain);
}

#[test]
#[ignore = "needs ott"]
fn the_tables_are_what_ott_typesets_and_a_changed_rule_is_not() {
    let statuses = |sources: &Sources, files: &[&str]| {
        let report = sources
            .lambdah(&format!("audit --json --paper x.tex --rules {}", files.join(" --rules ")))
            .json();
        let rules = report["rules"].as_array().unwrap().iter().filter(|rule| rule["status"] != "extension");
        rules
            .map(|rule| (rule["name"].as_str().unwrap().to_owned(), rule["status"] == "same"))
            .collect::<Vec<_>>()
    };
    let typeset = |files: &[&str]| {
        let (sources, mut ott) = (Sources::new(), std::process::Command::new("ott"));
        finish(ott.current_dir(sources.0.path()).args(["-merge", "true", "-o", "x.tex"]).args(files))
            .exits(0);
        sources
    };
    for (files, count) in [
        (&["stlc.ott", "records.ott"][..], 22),
        (&["draft.ott"], 11),
        (&["numbers.ott"], 3),
        (&["store.ott"], 8),
        (&["big.ott"], 3),
    ] {
        let found = statuses(&typeset(files), files);
        assert!(found.len() == count && found.iter().all(|rule| rule.1), "{found:?}");
    }
    for (old, new, rule) in [
        ("[x |-> v] t\n", "[x |-> t] v\n", "E_Beta"),
        ("t1 t2 --> t1' t2", "t1 t2 --> t1 t2", "E_AppL"),
        (r"(\x:T.t) v -->", r"\x:T.t v -->", "E_Beta"),
        ("G |- t2 : T1\n", "", "T_App"),
        (".lj --> vj", ".lj --> vm", "E_Field"),
        ("< </ ti // i IN 1 .. n /> > :", "< </ ti // i IN 1 .. m /> > :", "T_Tuple"),
    ] {
        let files = ["stlc.ott", "records.ott"];
        let sources = typeset(&files);
        let file = files.into_iter().find(|file| sources.read(file).contains(old)).unwrap();
        let found = statuses(&sources.edit(file, old, new), &files);
        assert_eq!(found.iter().filter(|it| !it.1).map(|it| it.0.as_str()).collect::<Vec<_>>(), [rule]);
    }
}
