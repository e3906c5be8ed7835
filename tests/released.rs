//! The tables of the first release, in format 1 and byte for byte, give what today's tables give.

mod common;

use common::{Ran, lambdah};

fn released(calculus: &str, arguments: &[&str]) -> Ran {
    lambdah(&[arguments, &["--rules", &format!("tests/data/released/{calculus}")]].concat())
}

#[track_caller]
fn assert_agree(calculus: &str, arguments: &[&str]) {
    let old = released(calculus, arguments).exits(0);
    let new = lambdah(&[arguments, &["--calculus", calculus]].concat()).exits(0);
    assert_eq!(old.json(), new.json(), "{arguments:?}");
}

#[test]
fn lambda_h_types_and_reduces_alike_in_every_mode() {
    for mode in ["classic", "forgetful", "heedful", "eidetic"] {
        for program in ["figures/running-example.lh", "figures/merge-positive.lh"] {
            for command in ["check", "trace"] {
                assert_agree("lambda-h", &[command, program, "--mode", mode, "--json"]);
            }
        }
        assert_agree("lambda-h", &["run", "figures/fact.lh", "--mode", mode, "--json"]);
    }
    assert_agree("lambda-h", &["graph", "figures/running-example.lh", "--mode", "heedful", "--json"]);
}

#[test]
fn stlc_types_and_reduces_alike() {
    for program in ["hd (tl (cons 1 (cons (+ 1 2) nil)))", "(\\f:int -> int. f (f 1)) (+ 20)", "+ 1 (hd nil)"]
    {
        for command in ["check", "trace"] {
            assert_agree("stlc", &[command, "-e", program, "--json"]);
        }
    }
}

#[test]
fn their_examples_laws_and_properties_still_hold() {
    released("lambda-h", &["audit", "--summary"]).exits(0);
    released("lambda-h", &["laws", "--summary"]).exits(0).prints("proved");
    released("lambda-h", &["test", "--property", "progress", "--cases", "200"]).exits(0);
    released("stlc", &["test", "--cases", "200"]).exits(0);
}
