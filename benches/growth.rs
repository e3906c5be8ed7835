//! How time and memory grow with the size of a job, and how long the fixed jobs take.

mod common;

use common::{lambdah, median, print_table, scaled, tower};

const RUNS: usize = 3;
const NAT: &str = "{x:Int | x >= 0}";

fn runs() {
    let countdown =
        |mode, size| (format!("countdown {size}, {mode}"), ["-m", mode], scaled("countdown", size));
    let deep = |size: u64| {
        let program =
            format!("let r = ref 0 in (rec f n. if n < 1 then 0 else (r := !r + 1; 1 + f (n - 1))) {size}");
        (format!("recursion {size} deep, with a store"), ["--calculus", "ml"], program)
    };
    let jobs = [
        countdown("classic", 100_000),
        countdown("classic", 1_000_000),
        deep(100_000),
        deep(1_000_000),
        countdown("eidetic", 100_000),
        countdown("eidetic", 10_000_000),
    ];
    let row = |(name, flags, program): (String, [&str; 2], String)| {
        // A limit on steps lifts the one on time, which a slow machine would reach.
        let run = ["run", "--json", "--max-steps", "1000000000", "-e", &program];
        let measured = median(lambdah(&[&run[..], &flags].concat()), RUNS);
        let steps = measured.number_after("\"steps\":");
        let each = format!("{:.0} ns", measured.seconds * 1e9 / steps as f64);
        vec![name, steps.to_string(), measured.time(), each, measured.memory()]
    };
    print_table("Runs", &["program", "steps", "time", "a step", "memory"], jobs.map(row));
}

fn records() {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("record");
    let row = |fields: usize| {
        let all: Vec<String> = (1..=fields).map(|at| format!("l{at} = {at} + 1")).collect();
        std::fs::write(&file, format!("{{{}}}.l{fields}", all.join(", "))).unwrap();
        let measured = median(lambdah(&["run", "--calculus", "records", file.to_str().unwrap()]), RUNS);
        vec![fields.to_string(), measured.time(), measured.memory()]
    };
    print_table("A record, checked and run", &["fields", "time", "memory"], [2_500, 10_000, 40_000].map(row));
}

fn graphs() {
    let row = |height: u64| {
        let graph = |flags: &[&str]| {
            median(lambdah(&[&["graph", "-m", "heedful", "-e", &tower(height)], flags].concat()), RUNS)
        };
        let (counted, written) = (graph(&["--count", "--json"]), graph(&["-o", "/dev/null"]));
        let size = counted.number_after("\"nodes\":") + counted.number_after("\"edges\":");
        let each = format!("{:.0} ns, {} B", counted.seconds * 1e9 / size as f64, counted.peak_bytes / size);
        let dot = format!("{}, {}", written.time(), written.memory());
        vec![height.to_string(), size.to_string(), counted.time(), counted.memory(), each, dot]
    };
    let headings = ["height", "nodes + edges", "time", "memory", "each", "with DOT"];
    print_table("Heedful graph of a tower", &headings, [13, 15, 17].map(row));

    let row = |size: u64| {
        let counted = median(
            lambdah(&["graph", "--count", "--json", "-m", "C", "-e", &scaled("countdown", size)]),
            RUNS,
        );
        vec![
            size.to_string(),
            counted.number_after("\"nodes\":").to_string(),
            counted.time(),
            counted.memory(),
        ]
    };
    print_table(
        "Classic graph of countdown",
        &["iterations", "nodes", "time", "memory"],
        [10_000, 100_000].map(row),
    );
}

/// Programs of several shapes, each of about `nodes` nodes.
fn programs(nodes: usize) -> [(&'static str, String); 6] {
    let repeat =
        |each: usize, part: &dyn Fn(usize) -> String| (1..=nodes / each).map(part).collect::<String>();
    let above = |at: usize| format!("{{x:Int | x > {at}}}");
    let function = |at: usize| {
        let callee = fastrand::Rng::with_seed(at as u64).usize(..at);
        format!("let f{at} = \\n:{NAT}. f{callee} (<Int => {NAT}>^l (<{NAT} => Int>^l n + {at})) in\n")
    };
    let cast = |at| format!("<{} => {}>^l (", above(at), above(at - 1));
    [
        ("a sum", format!("0{}", repeat(3, &|at| format!(" + {at}")))),
        (
            "nested applications",
            format!("{}1{}", repeat(6, &|_| "(\\y:Int. y) (".into()), ")".repeat(nodes / 6)),
        ),
        ("nested casts", format!("{}blame l{}", repeat(15, &cast), ")".repeat(nodes / 15))),
        ("nested abstractions", format!("{}v1", repeat(7, &|at| format!("\\v{at}:{}. ", above(at))))),
        (
            "a chain of lets",
            format!("let v0 = 1 in {}v0", repeat(5, &|at| format!("let v{at} = v{} + 1 in\n", at - 1))),
        ),
        (
            "functions that call earlier ones",
            format!("let f0 = \\n:{NAT}. n in\n{}f0", repeat(38, &function)),
        ),
    ]
}

fn checks() {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("program.lh");
    let mut rows = Vec::from(programs(0).map(|(name, _)| vec![name.to_owned()]));
    for nodes in [25_000, 50_000, 100_000] {
        for (row, (_, program)) in rows.iter_mut().zip(programs(nodes)) {
            std::fs::write(&file, program).unwrap();
            row.push(median(lambdah(&["check", "--json", file.to_str().unwrap()]), RUNS).time());
        }
    }
    print_table("`check`, by the nodes in the program", &["shape", "25,000", "50,000", "100,000"], rows);
}

fn commands() {
    let commands = [(&["run", "-e", "1"][..], 51), (&["audit"], RUNS), (&["laws"], RUNS), (&["test"], RUNS)];
    let row = |(arguments, runs): (&[&str], usize)| {
        let measured = median(lambdah(arguments), runs);
        vec![format!("`lambdah {}`", arguments.join(" ")), measured.time(), measured.memory()]
    };
    print_table("Whole commands", &["command", "time", "memory"], commands.map(row));
}

fn main() {
    commands();
    runs();
    graphs();
    records();
    checks();
}
