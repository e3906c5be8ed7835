//! Why a judgment holds or does not, as data: for any question, a stuck term and an ill-typed program.
//!
//! The solver records every rule that it tried. This part chooses the few that a reader should see.

mod question;
mod reasons;
mod stuck;
mod typing;

pub use question::{Solved, solve};
pub use reasons::{Fault, Reason};
pub use stuck::{Stuck, stuck, stuck_nodes};
pub use typing::{Fragment, IllTyped, type_of, types_a_term};
