//! Reading sequences, and the ellipses that rules have in them.

use super::*;

impl Parser<'_> {
    /// Each way to go on from `partials` with one or more children of `sort`.
    pub(super) fn repeat(
        &mut self,
        production: &Production,
        partials: Partials,
        sort: SortId,
        separator: usize,
    ) -> Partials {
        let (mut ended, mut growing) = (Partials::new(), self.extend(production, partials, (sort, 0), None));
        while !growing.is_empty() {
            let (mut more, last): (Partials, Partials) =
                growing.into_iter().partition(|partial| self.take(partial.end, separator));
            ended.extend(last);
            more.iter_mut().for_each(|partial| partial.end += 1);
            growing = self.extend(production, more, (sort, 0), None);
        }
        ended
    }

    /// Refuses a `head` node of `len` children if its sequence is longer than the tables allow.
    pub(super) fn check_length(&mut self, production: &Production, head: Head, len: usize, start: usize) {
        let longest = self.grammar.constructor(head).longest;
        if longest > 0 && production.repeats(len).is_some_and(|repeats| repeats > longest) {
            let message =
                format!("this sequence has more than {longest} elements, the `longest` that the tables give");
            self.refuse(start, message);
        }
    }

    /// Each way to go on from `partials` with a list. It is left in reverse, to be shared by the ways.
    pub(super) fn list(
        &mut self,
        production: &Production,
        mut partials: Partials,
        sort: SortId,
        sequence: usize,
    ) -> Partials {
        let closer = production.terminal_after(Item::List { sort, sequence });
        let (grammar, sequence) = (self.grammar, &self.grammar.sequences[sequence]);
        let SortKind::List { cons, .. } = grammar.sorts[sort].kind else {
            unreachable!("a list has a sort of lists")
        };
        partials.iter_mut().for_each(|partial| partial.kids.push(grammar.list::<[Term; 0]>(sort, &[], None)));
        let mut ended = Partials::new();
        for len in 0.. {
            if len >= sequence.shortest {
                if self.is_greedy {
                    ended.clear();
                }
                ended.extend(partials.iter().cloned());
            }
            if let Some((separator, _)) = sequence.separator.filter(|_| len > 0) {
                partials = self.items(production, &[Item::Terminal(separator)], partials);
                // `(e,)` is a sequence of one, where `(e)` would be something else.
                if len == 1 && sequence.shortest <= 1 && grammar.format >= 2 && self.dialect != Dialect::Rule
                {
                    let is_closed = |it: &&Partial| closer.is_some_and(|closer| self.has(it.end, closer));
                    let mut lone = partials
                        .iter()
                        .filter(is_closed)
                        .map(|it| Partial { cost: it.cost + 1, ..it.clone() })
                        .peekable();
                    if self.is_greedy && lone.peek().is_some() {
                        ended.clear();
                    }
                    ended.extend(lone);
                }
            }
            let is_dots = |it: &Partial| {
                self.dialect == Dialect::Rule && len > 0 && self.has(it.end, grammar.lexicon.dots)
            };
            let (mut dotted, plain): (Partials, Partials) = partials.into_iter().partition(is_dots);
            for partial in &mut dotted {
                let before = partial.kids.pop().expect("the list is there");
                partial.kids.push(Term::new(Head::ELLIPSIS, &[before]));
                partial.end += 1;
            }
            partials = self.items(production, &sequence.items, plain);
            for partial in &mut partials {
                let written: SmallVec<[Term; 3]> =
                    partial.kids.drain(partial.kids.len() - sequence.order.len()..).collect();
                let before = partial.kids.pop().expect("the list is there");
                let kid = |at| {
                    sequence
                        .order
                        .iter()
                        .position(|&column| column == at)
                        .map_or(&before, |at| &written[at])
                        .clone()
                };
                partial.kids.push(Term::from_fn(cons, written.len() + 1, kid));
            }
            partials.extend(dotted);
            if partials.is_empty() {
                break;
            }
        }
        ended
    }

    pub(super) fn put_lists_in_order(&self, production: &Production, kids: &mut [Term]) {
        for (item, kid) in production.items.iter().filter(|item| !matches!(item, Item::Terminal(_))).zip(kids)
        {
            if let Item::List { sort, .. } = *item {
                let mut elements: Vec<&[Term]> = self.grammar.elements(kid).collect();
                elements.reverse();
                *kid = self.grammar.list(sort, &elements, None);
            }
        }
    }

    /// Reads the `, …` of `Γ, x1:T1, …, xn:Tn` as a use of production `id` with an ellipsis in each hole.
    pub(super) fn skipped_links(&mut self, id: usize, start: usize, left: &Reading, found: &mut Readings) {
        let (production, end) = (&self.grammar.productions[id], left.end + 2);
        if let (Dialect::Rule, Item::Terminal(link)) = (self.dialect, production.items[1])
            && production.items.len() > 3
            && self.has(end - 1, self.grammar.lexicon.dots)
            && self.has(end, link)
            && let Some(head) = match &production.meaning {
                Meaning::Construct(head) => Some(*head),
                // As `Γ, x:T` is for `Γ[x ↦ T]`.
                Meaning::Sugar(it) => (it.template.kids() == production.holes).then(|| it.template.head()),
                Meaning::Pending => None,
            }
        {
            let kid = |at| if at == 0 { left.term.clone() } else { Term::new(Head::ELLIPSIS, &[]) };
            let term = self.placed(Term::from_fn(head, production.holes.len().max(1), kid), start, end);
            // In a sequence of this sort, the ellipsis is the sequence's.
            let (level, cost) = (production.level, left.cost + 1);
            self.offer(found, Reading { end, term, level, cost, trailing: ATOM, ..*left });
        }
    }
}
