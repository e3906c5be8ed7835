//! `audit`.

use super::Status;
use super::setup::Setup;
use anyhow::{Result, bail};
use clap::Args;

#[derive(Args)]
pub struct Arguments {}

pub fn run(_setup: &Setup, _arguments: Arguments) -> Result<Status> {
    bail!("this command is not available yet")
}
