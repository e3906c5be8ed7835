//! Types each argument, and prints its derivation or the reasons that it has none.
//!
//! `cargo run --example typing -- '(\x:Int. x) 1' '1 + true'`

use lambdah::{Calculus, Derivation, Error, Typing};

/// Prints the typing rules of `derivation`, each above its premises.
fn outline(derivation: &Derivation, depth: usize) {
    if let Some(rule) = derivation.rule().filter(|rule| rule.starts_with("T_")) {
        println!("{:depth$}{rule}: {}", "", derivation.conclusion());
        derivation.premises().iter().for_each(|premise| outline(premise, depth + 2));
    }
}

fn main() -> Result<(), Error> {
    let calculus = Calculus::bundled("lambda-h").load()?;
    let given: Vec<String> = std::env::args().skip(1).collect();
    let samples = ["(λx:Int. x) 1", "(λx:Int. x) true"].map(String::from).to_vec();
    for program in if given.is_empty() { samples } else { given } {
        match calculus.parse(&program)?.check()? {
            Typing::WellTyped(typed) => {
                println!("{program} has type {}", typed.type_());
                outline(&typed.derivation()?, 2);
            }
            Typing::IllTyped(why) => {
                println!("{program} is ill typed, at `{}`", why.culprit());
                why.reasons().iter().for_each(|reason| println!("  {reason}"));
            }
        }
    }
    Ok(())
}
