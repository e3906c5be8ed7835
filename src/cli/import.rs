//! `import`.

use super::Status;
use super::setup::Setup;
use anyhow::{Result, bail};
use clap::Args;

/// Write rule tables from Ott source
#[derive(Args)]
pub struct Arguments {}

pub fn run(_: &Setup, _: Arguments) -> Result<Status> {
    bail!("import is not available yet")
}
