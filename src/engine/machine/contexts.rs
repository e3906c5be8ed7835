//! One of a machine's contexts, without a walk over those outside it.

use super::Machine;
use crate::term::Context;

impl Machine<'_> {
    /// The context that has `depth` others outside it.
    pub fn context(&self, depth: usize) -> &Context {
        &self.frames[depth].context
    }
}
