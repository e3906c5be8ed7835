use super::*;
use crate::term::{Head, Symbol, bytes_in_use};

const PAIR: Head = Head::plain(Head::RESERVED);
const NAME: Head = Head::plain(Head::RESERVED + 1);

fn pair(left: Term, right: Term) -> Term {
    Term::new(PAIR, &[left, right])
}

fn add(writer: &mut Writer, term: Term, rank: u32) -> u32 {
    writer.keys(&[(term, rank)], true)[0].unwrap()
}

#[test]
fn threads_agree_on_one_key_for_each_term() {
    let (store, found) = (Store::new(), Mutex::new(Vec::new()));
    let terms = || Vec::from_iter((0..5000).map(|at| (pair(Term::int(at), Term::int(at % 7)), 0)));
    let work = |tenant: Tenant| {
        let keys = tenant.store().writer().keys(&terms(), true);
        assert!(keys.iter().zip(terms()).all(|(key, (term, _))| tenant.get(key.unwrap()) == term));
        lock(&found).push(keys);
    };
    store.with_tenants(4, work, |started| assert_eq!(started, 4));
    let found = found.into_inner().unwrap();
    assert!(found.len() == 4 && found.iter().all(|keys| *keys == found[0]));
    assert_eq!(std::collections::BTreeSet::from_iter(&found[0]).len(), 5000);
}

#[test]
fn without_room_only_known_terms_have_keys() {
    let store = Store::new();
    let key = add(&mut store.writer(), Term::int(1), 0);
    for _ in 0..2 {
        assert_eq!(store.writer().keys(&[(Term::int(2), 0), (Term::int(1), 0)], false), [None, Some(key)]);
    }
}

#[test]
fn of_equal_terms_the_first_of_the_lowest_rank_is_given() {
    let store = Store::new();
    let named = |name| pair(pair(Term::hint(Symbol::new(name)), Term::int(0)), Term::int(0));
    let mut writer = store.writer();
    let keys =
        [("x", 5), ("y", 3), ("z", 3), ("w", 4)].map(|(name, rank)| add(&mut writer, named(name), rank));
    drop(writer);
    assert_eq!(keys, [keys[0]; 4]);
    assert!(Copier::new(store).get(keys[0]).is_small_copy_of(&named("y")));
}

#[test]
fn a_copy_outlives_the_store_and_is_freed_as_usual() {
    let before = bytes_in_use();
    let deep = || (0..200_000).fold(Term::int(0), |deep, at| pair(deep, Term::int(at)));
    let doubled = || (0..100).fold(Term::int(0), |half, _| pair(half.clone(), half));
    for make in [deep, doubled] as [fn() -> Term; 2] {
        let store = Store::new();
        let key = add(&mut store.writer(), make(), 0);
        let copy = Copier::new(store).get(key);
        assert!(copy == make());
    }
    assert_eq!(bytes_in_use(), before);
}

#[test]
fn symbols_and_fresh_names_mean_the_same_on_every_thread() {
    let (store, keys) = (Store::new(), Mutex::new(Vec::new()));
    let own = Term::fresh_name(NAME, Symbol::new("x"));
    let work = |tenant: Tenant| {
        let mut keys = lock(&keys);
        let label = Term::atom(NAME, Symbol::new(&format!("label{}", keys.len())));
        let term = pair(label, Term::fresh_name(NAME, Symbol::new("x")));
        keys.push(add(&mut tenant.store().writer(), term, 0));
    };
    store.with_tenants(3, work, |_| ());
    let (mut copier, mut names) = (Copier::new(store), vec![own]);
    for (at, key) in keys.into_inner().unwrap().into_iter().enumerate() {
        let term = copier.get(key);
        let [label, name] = term.kids() else { panic!("it is a pair") };
        assert_eq!([&*label.symbol().text(), &*name.symbol().text()], [&format!("label{at}"), "x"]);
        assert!(!names.contains(name));
        names.push(name.clone());
    }
}
