use super::pool::{POOLED_WORDS, layout};
use super::*;

const PAIR: Head = Head::plain(Head::RESERVED);

fn pair(left: Term, right: Term) -> Term {
    Term::new(PAIR, &[left, right])
}

fn leaves_nothing(body: impl FnOnce()) {
    let before = bytes_in_use();
    body();
    assert_eq!(bytes_in_use(), before);
}

#[test]
fn a_node_of_any_width_keeps_its_children_and_is_freed() {
    for len in [1, POOLED_WORDS - HEADER_WORDS - 1, POOLED_WORDS - HEADER_WORDS, 1000] {
        leaves_nothing(|| {
            let term = Term::from_fn(PAIR, len, |at| Term::int(at as i64));
            assert!(term.kids().iter().map(Term::as_int).eq((0..len as i64).map(Some)));
            assert_eq!(term.size() as usize, len + 1);
        });
    }
}

#[test]
fn threads_that_start_and_end_never_share_a_live_block() {
    let kept: Vec<Term> = (0..1000).map(|at| pair(Term::int(at), Term::int(-at))).collect();
    for round in 0..4 {
        let work = move || {
            let terms: Vec<Term> = (0..20_000).map(|at| pair(Term::int(at), Term::int(round))).collect();
            terms.iter().zip(0..).all(|(term, at)| *term == pair(Term::int(at), Term::int(round)))
        };
        assert!([(); 3].map(|()| std::thread::spawn(work)).into_iter().all(|it| it.join().unwrap()));
    }
    assert!(kept.iter().zip(0..).all(|(term, at)| *term == pair(Term::int(at), Term::int(-at))));
}

#[test]
fn a_missing_child_frees_those_before_it() {
    leaves_nothing(|| assert!(Term::try_from_fn(PAIR, 4, |at| (at < 3).then(|| Term::int(1))).is_none()));
}

#[test]
fn a_very_deep_term_is_dropped_in_constant_stack() {
    leaves_nothing(|| drop((0..1_000_000).fold(Term::int(0), |deep, _| Term::new(PAIR, &[deep]))));
}

#[test]
fn a_shared_child_outlives_its_parent() {
    leaves_nothing(|| {
        let shared = pair(Term::int(1), Term::int(2));
        drop(pair(shared.clone(), shared.clone()));
        assert_eq!(shared, pair(Term::int(1), Term::int(2)));
    });
}

#[test]
fn splitting_reuses_an_unshared_node_and_leaves_a_shared_one_alone() {
    leaves_nothing(|| {
        let term = pair(Term::int(1), Term::int(2));
        let changed = term.clone().split(1).0.plug(Term::int(3));
        assert_eq!(term, pair(Term::int(1), Term::int(2)));
        assert_eq!(changed, pair(Term::int(1), Term::int(3)));

        let address = term.address();
        let (context, kid) = term.split(0);
        assert_eq!(context.plugged(Term::int(4)), pair(Term::int(4), Term::int(2)));
        assert_eq!(context.plug(kid).address(), address);
    });
}

#[test]
fn a_context_that_is_never_plugged_is_freed() {
    leaves_nothing(|| drop(pair(Term::int(1), pair(Term::int(2), Term::int(3))).split(0)));
}

#[test]
fn plugging_forgets_facts_and_renews_the_header() {
    let term = pair(Term::int(1), Term::int(2));
    term.learn(7, 1);
    assert_eq!((term.facts(7), term.facts(8)), (1, 0));
    let plugged = term.split(0).0.plug(Term::bound(2));
    assert_eq!((plugged.facts(7), plugged.loose(), plugged.has_names()), (0, 3, false));
}

#[test]
fn a_size_past_32_bits_saturates() {
    let huge = (0..40).fold(Term::int(0), |half, _| pair(half.clone(), half));
    assert_eq!(huge.size(), u32::MAX);
}

#[test]
fn marking_a_shared_node_copies_it() {
    let term = Term::int(5);
    let marked = term.clone().with_origin(9);
    assert_eq!((term.origin(), marked.origin(), marked.as_int()), (0, 9, Some(5)));
}

#[test]
#[should_panic(expected = "a node fits in memory")]
fn a_layout_that_overflows_is_refused() {
    layout(usize::MAX / WORD);
}
