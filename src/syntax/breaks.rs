//! Where to break a term into lines by its structure, in linear time. Text and mathematics both break here.
//!
//! Widths are in levels of indentation: two columns of text, or an em of mathematics.

/// A part that is no wider than this is not worth a line of its own.
const SMALL: f64 = 4.0;
/// A line with no space to break at, such as a run of brackets, is cut when it is this much too long.
const OVERFLOW: f64 = 1.1;

/// A part of a term, with its width.
#[derive(Clone, Copy)]
pub enum Stretch {
    /// It stays with what comes before it.
    Joined(f64),
    /// A line that is far too long may be cut before it.
    Separable(f64),
    /// A space, which a line may end at instead.
    Space(f64),
    /// These two enclose each child of a node.
    Open,
    Close,
}

/// The room that it takes to go on with the line at a space.
#[derive(Clone, Copy, Default)]
struct Need {
    /// To get to the next space.
    least: f64,
    /// To keep the next child whole, with what is joined to it.
    whole: f64,
}

impl Stretch {
    fn width(self) -> f64 {
        match self {
            Stretch::Joined(width) | Stretch::Separable(width) | Stretch::Space(width) => width,
            Stretch::Open | Stretch::Close => 0.0,
        }
    }
}

/// For each of `stretches`, the indent of the line that it starts, if it starts one. A space that does is dropped.
///
/// A child that does not fit in `room` goes on a new line, one level in from the line that its parent
/// starts on. If it must be broken anyway and the line has barely begun, it starts where it is.
pub fn line_starts(stretches: &[Stretch], room: f64) -> Vec<Option<usize>> {
    // The indent of the current line, and of the line that each open child starts on.
    let (mut current, mut indents, mut column) = (0, Vec::new(), 0.0);
    let start = |(&stretch, need): (&Stretch, Need)| {
        // Indentation stops well short of the width, or a deep term would leave no room.
        let indent = (indents.last().unwrap_or(&0) + 1).min((room / 3.0) as usize);
        let gain = column - indent as f64;
        let starts_line = match stretch {
            Stretch::Open => {
                indents.push(current);
                false
            }
            Stretch::Close => {
                indents.pop();
                false
            }
            Stretch::Joined(_) => false,
            Stretch::Separable(width) => column + width > OVERFLOW * room && gain > SMALL,
            // What follows a child of several lines would be lost at the end of its last.
            Stretch::Space(_) if current > indent && need.whole > SMALL => true,
            Stretch::Space(_) if column + need.whole <= room => false,
            Stretch::Space(_) if column + need.least > room => gain >= 0.0,
            Stretch::Space(_) if indent as f64 + need.whole <= room => gain > SMALL,
            Stretch::Space(_) => gain > room / 4.0,
        };
        if starts_line {
            (current, column) = (indent, indent as f64);
        }
        if !(starts_line && matches!(stretch, Stretch::Space(_))) {
            column += stretch.width();
        }
        starts_line.then_some(indent)
    };
    stretches.iter().zip(needs(stretches)).map(start).collect()
}

fn needs(stretches: &[Stretch]) -> Vec<Need> {
    let mut needs = vec![Need::default(); stretches.len()];
    // Places are measured from the end. `past_child` is that of the first space after the next child.
    let (mut here, mut next_space, mut past_child, mut past_closes) = (0.0, 0.0, 0.0, Vec::new());
    for (at, stretch) in stretches.iter().enumerate().rev() {
        here += stretch.width();
        match stretch {
            Stretch::Joined(_) | Stretch::Separable(_) => {}
            Stretch::Close => {
                past_closes.push(next_space);
                past_child = next_space;
            }
            Stretch::Open => past_child = past_closes.pop().unwrap_or(0.0),
            Stretch::Space(_) => {
                needs[at] = Need { least: here - next_space, whole: here - past_child };
                next_space = here;
            }
        }
    }
    needs
}
