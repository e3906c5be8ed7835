//! The commands of TeX and LaTeX that are carried out here.

use super::definitions::Meaning;
use super::environments::Opener;
use super::{DISPLAY, MATH, Token, TokenKind, Typesetter};
use rustc_hash::FxHashSet;
use std::sync::LazyLock;

/// Commands that only arrange things or typeset nothing, and their arguments, as `take_arguments` reads them.
#[rustfmt::skip]
fn arrangement(command: &str) -> Option<&'static str> {
    Some(match command {
        r"\relax" | r"\protect" | r"\noexpand" | r"\long" | r"\outer" | r"\protected" | r"\noindent" | r"\centering"
        | r"\hfill" | r"\hfil" | r"\vfill" | r"\xspace" | r"\strut" | r"\mathstrut" | r"\allowbreak" | r"\nobreak"
        | r"\ignorespaces" | r"\unskip" | r"\leavevmode" | r"\raggedright" | r"\raggedleft" | r"\hline" | r"\hrule"
        | r"\toprule" | r"\midrule" | r"\bottomrule" | r"\hrulefill" | r"\tiny" | r"\scriptsize" | r"\footnotesize"
        | r"\small" | r"\normalsize" | r"\large" | r"\Large" | r"\displaystyle" | r"\textstyle" | r"\scriptstyle"
        | r"\nonumber" | r"\notag" | r"\limits" | r"\nolimits" | r"\smallskip" | r"\medskip" | r"\bigskip" | r"\/"
        | r"\newpage" | r"\clearpage" | r"\indent" | r"\m@th" | r"\selectfont" => "",
        r"\phantom" | r"\hphantom" | r"\vphantom" | r"\index" | r"\typeout" | r"\message" | r"\cline" | r"\mspace"
        | r"\hypersetup" | r"\tikzset" | r"\lstset" | r"\mprset" | r"\Description" | r"\noalign" | r"\linespread" => "m",
        r"\hspace" | r"\vspace" => "sm",
        r"\pagebreak" | r"\linebreak" | r"\nopagebreak" => "o",
        r"\setlength" | r"\addtolength" | r"\settowidth" | r"\fontsize" | r"\DeclareOption" | r"\colorlet" => "smm",
        r"\definecolor" => "mmm",
        r"\rule" => "omm",
        r"\kern" | r"\mkern" | r"\hskip" | r"\mskip" | r"\vskip" | r"\raise" | r"\lower" | r"\fboxsep"
        | r"\arraycolsep" | r"\tabcolsep" => "l",
        r"\ensuremath" | r"\centerline" | r"\lefteqn" | r"\mathclap" | r"\mathllap" | r"\mathrlap" | r"\vcenter" => "k",
        r"\smash" | r"\hyperref" | r"\shortstack" => "ok",
        r"\colorbox" | r"\hyperlink" | r"\hypertarget" | r"\adjustbox" => "omk",
        r"\fcolorbox" => "ommk",
        r"\raisebox" | r"\scalebox" => "mook",
        r"\resizebox" => "smmk",
        r"\parbox" => "ooomk",
        r"\mathchoice" => "kmmm",
        r"\texorpdfstring" => "km",
        _ => return None,
    })
}

/// Commands of LaTeX that draw something, besides the common symbols.
const MARKS: &str = r"\hat \widehat \bar \overline \underline \tilde \widetilde \vec \dot \ddot \check \acute \grave
    \breve \overrightarrow \overleftarrow \overbrace \underbrace \overset \underset \stackrel \frac \not \sqrt \max \min
    \sout \xout \st \cancel \xcancel \bcancel \sbox \savebox \setbox \caption \label \footnote \marginpar \multicolumn";

/// Whether LaTeX or a common package gives `command` a meaning that is known here.
pub fn is_standard(command: &str) -> bool {
    static DRAWN: LazyLock<FxHashSet<&str>> = LazyLock::new(|| MARKS.split_whitespace().collect());
    DRAWN.contains(command)
        || crate::syntax::latex_symbol(command).is_some()
        || crate::paper::atom::is_layout_command(command)
        || arrangement(command).is_some()
}

impl Typesetter<'_> {
    /// Expands `token`, which has no definition, if TeX itself would.
    pub(super) fn expand_primitive(&mut self, token: &Token) -> bool {
        match token.text() {
            r"\expandafter" => {
                let (Some(first), Some(second)) = (self.input.single(), self.input.next()) else {
                    return true;
                };
                if second.kind != TokenKind::Command || !self.expand(&second) {
                    self.input.put_back(second);
                }
                self.input.put_back(first);
            }
            r"\csname" => {
                let name = self.command_name();
                self.input.put_back(token.renamed(TokenKind::Command, &name));
            }
            r"\detokenize" => {
                let text = self.input.argument().unwrap_or_default();
                self.input.push(text.iter().map(|it| it.renamed(TokenKind::Word, it.text())).collect());
            }
            _ => return self.conditional(token),
        }
        true
    }

    /// The command that the text up to `\endcsname` names.
    pub(super) fn command_name(&mut self) -> String {
        let mut name = String::from(r"\");
        while let Some(token) = self.next_expanded().filter(|token| token.kind != TokenKind::Command) {
            name.push_str(token.text());
        }
        name
    }

    /// Carries out a command that does not expand, or typesets it.
    pub(super) fn command(&mut self, token: Token) {
        let token = match self.meanings.get(token.text()).cloned() {
            Some(Meaning::Setter(switch, value)) => return self.set_switch(&switch, value),
            Some(Meaning::Alias(original)) if original.kind != TokenKind::Command => {
                return self.input.put_back(token.renamed(original.kind, original.text()));
            }
            Some(Meaning::Alias(original)) => token.renamed(TokenKind::Command, original.text()),
            Some(_) => return self.output.push(token),
            None => token,
        };
        match token.text() {
            r"\begin" => self.begin(&token),
            r"\end" => self.end(&token),
            r"\[" => self.open(Opener::Environment, token.renamed(TokenKind::Begin, DISPLAY)),
            r"\(" => self.open(Opener::Environment, token.renamed(TokenKind::Begin, MATH)),
            r"\]" => self.close_environment(&token.renamed(TokenKind::End, DISPLAY)),
            r"\)" => self.close_environment(&token.renamed(TokenKind::End, MATH)),
            r"\bgroup" => self.character(token.renamed(TokenKind::Other, "{")),
            r"\egroup" => self.character(token.renamed(TokenKind::Other, "}")),
            r"\begingroup" => self.open(Opener::Silent, token),
            r"\endgroup" => self.close_silent(&token),
            r"\\" | r"\cr" | r"\tabularnewline" | r"\newline" => self.end_row(&token),
            r"\caption" => {
                // A display that was left open must not hide which figure it is in.
                while self.in_math() {
                    self.close_innermost(&token, false);
                }
                self.output.push(token);
            }
            r"\global" => self.is_global = true,
            r"\newif" => self.new_switch(),
            r"\makeatletter" => self.input.at_is_letter = true,
            r"\makeatother" => self.input.at_is_letter = false,
            r"\catcode" | r"\ExplSyntaxOn" | r"\scantokens" | r"\directlua" | r"\mathcode" => {
                self.recode(&token)
            }
            r"\verb" | r"\lstinline" | r"\url" if self.input.is_at_file() => {
                self.input.lexer().into_iter().for_each(|lexer| lexer.skip_verbatim())
            }
            r"\string" => _ = self.input.single(),
            r"\makebox" | r"\framebox" => {
                self.take_arguments("oo");
                self.output.push(token);
            }
            r"\@ifnextchar" | r"\kernel@ifnextchar" => {
                let [wanted, yes, no] = [(); 3].map(|_| self.input.argument().unwrap_or_default());
                let is_next =
                    self.input.peek().is_some_and(|next| super::same(&wanted, std::slice::from_ref(next)));
                self.replace(&token, Ok(if is_next { yes } else { no }));
            }
            r"\AtBeginDocument" | r"\AtEndPreamble" | r"\AfterEndPreamble" | r"\AfterPreamble" => {
                let hook = self.input.argument().unwrap_or_default();
                if self.in_document { self.input.push(hook) } else { self.at_begin_document.extend(hook) }
            }
            r"\AtEndDocument" => self.at_end_document.extend(self.input.argument().unwrap_or_default()),
            r"\excludecomment" | r"\excludeversion" => {
                let name = self.name_argument();
                self.exclude(&name, &token);
            }
            r"\includecomment" | r"\includeversion" => {
                let name = format!(r"\{}", self.name_argument());
                self.assign(&name, Some(Meaning::Alias(token.renamed(TokenKind::Command, r"\relax"))));
            }
            text => match arrangement(text) {
                Some(arguments) => {
                    let kept = self.take_arguments(arguments);
                    self.input.push(kept);
                }
                None if self.definition(&token) || self.file_command(&token) => {}
                None => self.output.push(token),
            },
        }
    }

    fn end_row(&mut self, token: &Token) {
        self.input.next_if(|next| next.is("*") && !next.spaced);
        if let Some(open) = self.input.next_if(|next| next.is("[")) {
            let is_length =
                |it: &Token| it.is_any(&["-", "."]) || it.kind == TokenKind::Word && !it.is_word();
            let has_length = self
                .input
                .peek()
                .is_some_and(|it| is_length(it) || !open.spaced && it.kind == TokenKind::Command);
            self.input.put_back(open);
            if has_length {
                self.input.optional();
            }
        }
        self.end_cell(token.renamed(TokenKind::Command, r"\\"));
    }

    /// Commands that change how characters are read. Only the change that `\makeatletter` makes is followed.
    fn recode(&mut self, token: &Token) {
        if token.is(r"\catcode") && self.input.skip("`") && (self.input.skip(r"\@") || self.input.skip("@")) {
            self.input.skip("=");
            self.input.at_is_letter = self.input.next().is_some_and(|code| code.is("11"));
        } else if !self.input.in_package() && !token.is_from_package() {
            self.gap(token.fault(format!("`{}` cannot be followed", token.text())));
        }
    }

    /// Reads an argument for each letter of `kinds`, and returns, in braces, those to keep: `s` is a star,
    /// `o` is optional, `m` is mandatory, `k` is mandatory and kept, and `l` is a length.
    pub(super) fn take_arguments(&mut self, kinds: &str) -> Vec<Token> {
        let mut kept = Vec::new();
        for kind in kinds.chars() {
            match kind {
                's' => _ = self.input.skip("*"),
                'o' => _ = self.input.optional(),
                'l' => self.input.skip_length(),
                _ => {
                    let argument = self.input.argument().filter(|_| kind == 'k').unwrap_or_default();
                    if let (Some(first), Some(last)) = (argument.first(), argument.last()) {
                        let braces =
                            [first.renamed(TokenKind::Other, "{"), last.renamed(TokenKind::Other, "}")];
                        kept = [&braces[..1], &argument, &braces[1..]].concat();
                    }
                }
            }
        }
        kept
    }
}
