//! The LaTeX spellings of a grammar, for reading papers and for typesetting.

use super::{Grammar, Item};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// Symbols that need no declared spelling, each followed by its commands. The first is the one to write.
const COMMON: &str = r"
    α \alpha  β \beta  γ \gamma  δ \delta  ε \varepsilon \epsilon  ζ \zeta  η \eta  θ \theta  ι \iota
    κ \kappa  λ \lambda  μ \mu  ν \nu  ξ \xi  π \pi  ρ \rho  σ \sigma  ς \varsigma  τ \tau  υ \upsilon
    φ \varphi \phi  χ \chi  ψ \psi  ω \omega
    Γ \Gamma  Δ \Delta  Θ \Theta  Λ \Lambda  Ξ \Xi  Π \Pi  Σ \Sigma  Υ \Upsilon  Φ \Phi  Ψ \Psi  Ω \Omega
    → \rightarrow \to  ⟶ \longrightarrow  ← \leftarrow \gets  ⇒ \Rightarrow  ⟹ \Longrightarrow
    ⇐ \Leftarrow  ⇔ \Leftrightarrow  ↦ \mapsto  ⟼ \longmapsto  ⇑ \Uparrow  ⇓ \Downarrow  ↑ \uparrow
    ↓ \downarrow  ↪ \hookrightarrow  ⇝ \rightsquigarrow \leadsto  ⊸ \multimap
    ↝ \leadsto  ↠ \twoheadrightarrow  ⇛ \Rrightarrow  ⊩ \Vdash  ≜ \triangleq
    ⊢ \vdash  ⊣ \dashv  ⊨ \models \vDash  ≠ \neq \ne  ≤ \le \leq  ≥ \ge \geq  ≡ \equiv  ≈ \approx  ∼ \sim
    ≃ \simeq  ≅ \cong  ≺ \prec  ≻ \succ  ⊑ \sqsubseteq  ⊒ \sqsupseteq  ⊂ \subset  ⊃ \supset  ⊆ \subseteq
    ⊇ \supseteq  ∈ \in  ∉ \notin  ∥ \parallel  | \mid \vert
    ∧ \wedge \land  ∨ \vee \lor  ¬ \neg \lnot  ∀ \forall  ∃ \exists  ⊤ \top  ⊥ \bot  ∅ \emptyset \varnothing
    ∪ \cup  ∩ \cap  ∖ \setminus  ⊔ \sqcup  ⊓ \sqcap  ⊎ \uplus  ⋃ \bigcup  × \times  · \cdot  ∘ \circ
    ⊕ \oplus  ⊗ \otimes  ⋆ \star  • \bullet  □ \square \Box  ◇ \diamond  ▷ \triangleright  ∞ \infty
    ✓ \checkmark  … \dots \ldots \cdots ... ..  : \colon  * \ast
    ⟨ \langle  ⟩ \rangle  ⟦ \llbracket  ⟧ \rrbracket  ⌊ \lfloor  ⌋ \rfloor  ⌈ \lceil  ⌉ \rceil
    { \lbrace  } \rbrace  [ \lbrack  ] \rbrack  & \&  # \#  % \%  $ \$  < \textless  > \textgreater";

/// Each common symbol with one way to write it.
static PAIRS: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
    let (mut pairs, mut symbol) = (Vec::new(), "");
    for word in COMMON.split_whitespace() {
        if word.starts_with(['\\', '.']) { pairs.push((symbol, word)) } else { symbol = word }
    }
    pairs
});

/// The math-mode command for a common symbol outside ASCII.
pub fn latex_command(symbol: char) -> Option<&'static str> {
    if symbol.is_ascii() {
        return None;
    }
    PAIRS.iter().find(|(known, _)| known.starts_with(symbol)).map(|found| found.1)
}

/// The common symbol that `command` draws.
pub fn latex_symbol(command: &str) -> Option<&'static str> {
    static SYMBOLS: LazyLock<FxHashMap<&str, &str>> =
        LazyLock::new(|| PAIRS.iter().rev().map(|&(symbol, command)| (command, symbol)).collect());
    SYMBOLS.get(command).copied()
}

impl Grammar {
    /// The declared LaTeX for a terminal or root.
    pub fn latex(&self, unicode: &str) -> Option<&str> {
        self.spellings.get(unicode)?.latex.as_deref()
    }

    /// Pairs of notation and LaTeX: the declared ones, then the common ones.
    /// `#1` to `#9` stand for the same part on both sides.
    pub fn latex_spellings(&self) -> Vec<(&str, &str)> {
        let declared = self.spellings.values().filter_map(|it| Some((&*it.unicode, it.latex.as_deref()?)));
        let mut spellings: Vec<_> = declared.collect();
        spellings.sort();
        spellings.extend(PAIRS.iter().copied());
        spellings
    }

    /// Whether the notation has braces around the subscript or superscript of `terminal`, as `⋃_{…}` has.
    pub fn has_braced_script(&self, terminal: &str) -> bool {
        let is = |item: &Item, text: &str| matches!(*item, Item::Terminal(id) if self.terminals[id] == text);
        let mut pairs = self.productions.iter().flat_map(|production| production.items.windows(2));
        pairs.any(|pair| is(&pair[0], terminal) && is(&pair[1], "{"))
    }
}
