//! What the commands that are left in typeset text do: start parts, number them, or hold rules.

use super::{HEADINGS, Scanner};
use crate::paper::atom::is_layout;
use crate::paper::page::{Caption, Region};
use crate::paper::rule::SetRule;
use crate::paper::tex::{self, Token, is_standard, marks};

const SECTIONS: &[&str] = &[r"\chapter", r"\section", r"\subsection", r"\subsubsection"];
/// Commands whose argument a reader does not see as it stands, or not there.
const DEFACERS: &[&str] =
    &[r"\sout", r"\xout", r"\st", r"\cancel", r"\xcancel", r"\bcancel", r"\sbox", r"\savebox", r"\setbox"];

impl Scanner<'_> {
    pub(super) fn command(&mut self, at: usize) -> usize {
        let frame_end = self.frame().end;
        let (token, after) = (&self.tokens[at], &self.tokens[at + 1..frame_end]);
        let argument = || tex::group(after).map(|found| tex::name(found.0)).unwrap_or_default();
        if let Some((rule, len)) = SetRule::drawn(&self.tokens[at..frame_end])
            && self.tokens[at..at + len].iter().all(|inner| inner.begins() != Some(marks::RULE))
            && !self.frame().in_argument
        {
            self.add_rule(rule);
            return at + len;
        }
        match token.text() {
            r"\par" if !self.frame().in_math => (self.last_rule, self.starts_line) = (None, true),
            r"\label" => return self.label(argument(), at),
            r"\caption" | r"\captionof" => return self.caption(at),
            r"\setcounter" | r"\addtocounter" | r"\stepcounter" | r"\refstepcounter" => {
                return self.count(at);
            }
            r"\color" | r"\textcolor" if argument() == "white" => {
                let fault = token.fault("white text is not seen");
                match token.is(r"\color") {
                    true => self.frame().site.fault = Some(fault),
                    false => self.wrapper = Some((self.arguments_end(at, 2), fault)),
                }
            }
            command if SECTIONS.contains(&command) => {
                let rank = SECTIONS.iter().take_while(|section| **section != command).count();
                self.sections.retain(|open| open.0 < rank);
                let parent = self.sections.last().map_or(0, |section| section.1);
                self.sections.push((rank, self.page.regions.len()));
                self.page.regions.push(Region { parent, ..Region::default() });
            }
            _ => return self.call(at),
        }
        at + 1
    }

    /// Takes in a command that may have a rule or a display in its arguments.
    fn call(&mut self, at: usize) -> usize {
        let token = &self.tokens[at];
        let is_known = is_standard(token.text()) || token.is_any(HEADINGS) || token.is(r"\item");
        let count = match token.text() {
            r"\multicolumn" => 3,
            r"\textcolor" | r"\sbox" | r"\savebox" => 2,
            _ => {
                if is_known {
                    1
                } else {
                    9
                }
            }
        };
        let end = match token.text() {
            r"\setbox" | r"\sbox" | r"\savebox" => {
                let next = (at..self.tokens.len())
                    .filter(|&it| self.tokens[it].is("{"))
                    .take(2)
                    .find(|&it| self.holds(it, self.ends[it])[1]);
                next.filter(|next| next - at < 9).map_or(at + 1, |next| self.ends[next] + 1)
            }
            _ => self.arguments_end(at, count),
        };
        if !self.holds(at + 1, end)[1] {
            let is_heading =
                token.is_any(HEADINGS) || self.layout.is_some_and(|all| all.iter().any(|it| token.is(it)));
            if is_heading && (self.starts_line || self.last_rule.is_none()) {
                return self.heading(at, end);
            }
            // A package's unknown command is far more likely a length than a condition.
            let is_arrangement = !is_known && token.is_from_package() || token.is(r"\item");
            return if is_arrangement { at + 1 } else { self.text(at, at + 1) };
        }
        let name = token.text();
        if token.is_any(DEFACERS) {
            self.wrapper =
                Some((end, token.fault(format!("`{name}` does not show what it holds as it stands"))));
        } else if is_known
            && !is_layout(token)
            && !token.is_any(HEADINGS)
            && count == 1
            && !token.is(r"\item")
        {
            return self.text(at, at + 1);
        } else if !is_known && !token.is_from_package() {
            match self.layout {
                Some(layout) if layout.iter().any(|known| known == name) => {}
                Some(_) => {
                    let fault =
                        token.fault(format!("`{name}` is not defined, so it may not show what it holds"));
                    self.wrapper = Some((end, fault.note("if it does, add it to `layout` in paper.ron")));
                }
                None => self.page.assumed.push(name.into()),
            }
        }
        // Its options, and the arguments that say how, are not text.
        let first = (at + 1..end).find(|&next| self.tokens[next].is("{")).unwrap_or(end);
        (1..if is_known { count } else { 1 }).fold(first, |next, _| {
            if next < end && self.tokens[next].is("{") && !self.holds(next, self.ends[next])[1] {
                self.ends[next] + 1
            } else {
                next
            }
        })
    }

    /// Passes over a heading. A formula in a box is only named.
    fn heading(&mut self, at: usize, end: usize) -> usize {
        self.last_rule = None;
        let in_box = !self.tokens[at].text().contains("bf") && !self.tokens[at].is(r"\paragraph");
        if self.frame().in_math || in_box { end } else { at + 1 }
    }

    /// Where the options and at most `count` braced arguments of the command at `at` end.
    fn arguments_end(&mut self, at: usize, mut count: usize) -> usize {
        let (mut next, limit) = (at + 1, self.frame().end);
        while count > 0 && next < limit {
            match tex::between(&self.tokens[next..limit.min(next + 30)], "[", "]") {
                Some((option, _)) if option.iter().map(Token::nesting).sum::<i32>() == 0 => {
                    next += option.len() + 2
                }
                _ if self.tokens[next].is("{") => (next, count) = (self.ends[next] + 1, count - 1),
                _ => break,
            }
        }
        next
    }

    fn label(&mut self, label: String, at: usize) -> usize {
        let region = self.site().region;
        match (self.frame().lemma, self.frame().in_argument) {
            (Some(lemma), _) => _ = self.page.lemmas[lemma].label.get_or_insert(label),
            (None, true) => {}
            (None, false) => self.page.regions[region].labels.push(label),
        }
        self.arguments_end(at, 1)
    }

    fn caption(&mut self, at: usize) -> usize {
        let (token, is_starred) =
            (&self.tokens[at], self.tokens.get(at + 1).is_some_and(|next| next.is("*")));
        let end = self.arguments_end(at + usize::from(is_starred), if token.is(r"\caption") { 1 } else { 2 });
        let last = (at..end).find(|&start| self.tokens[start].is("{") && self.ends[start] + 1 == end);
        let text = last.map_or(&[][..], |start| &self.tokens[start + 1..end - 1]);
        let kind = match self.frame().float {
            _ if token.is(r"\caption") => self.frame().float.unwrap_or_default(),
            _ if self.tokens.get(at + 2).is_some_and(|kind| kind.is("table")) => "Table",
            _ => "Figure",
        };
        let region = self.site().region;
        if !kind.is_empty() && !is_starred {
            let number = &mut self.numbers[usize::from(kind == "Table")];
            *number = number.saturating_add(1);
            let first_label = self.page.regions[region].labels.len();
            let caption = Caption {
                kind,
                number: *number,
                text: text.to_vec(),
                place: token.span.clone(),
                first_label,
            };
            self.page.regions[region].captions.push(caption);
        }
        for inner in (0..text.len()).filter(|&inner| text[inner].is(r"\label")) {
            self.page.regions[region].labels.extend(tex::group(&text[inner + 1..]).map(|it| tex::name(it.0)));
        }
        self.last_rule = None;
        if self.holds(at, end)[0] { at + 1 } else { end }
    }

    /// Follows a change to the number of figures or tables.
    fn count(&mut self, at: usize) -> usize {
        let (token, is_step) = (&self.tokens[at], self.tokens[at].text().contains("step"));
        let end = self.arguments_end(at, if is_step { 1 } else { 2 });
        let Some((counter, rest)) = tex::group(&self.tokens[at + 1..end]) else { return end };
        let by = if is_step { Some(1) } else { tex::name(rest).parse::<i64>().ok() };
        if let (Some(kind), Some(by)) =
            (["figure", "table"].iter().position(|it| *it == tex::name(counter)), by)
        {
            self.numbers[kind] =
                if token.is(r"\setcounter") { by } else { self.numbers[kind].saturating_add(by) };
        }
        end
    }
}
