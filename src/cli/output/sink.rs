//! The writers at the bottom of every output: they notice an interruption and a closed pipe.

use crate::limits::check_interrupt;
use std::io::{self, ErrorKind, Write};
use std::sync::atomic::{AtomicUsize, Ordering};

/// How much is written to a closed pipe before the job is given up. A job that ends within this
/// much has the same exit status whether or not its reader stayed.
const MOST_UNREAD_BYTES: usize = 1 << 20;

static UNREAD_BYTES: AtomicUsize = AtomicUsize::new(0);

/// Whether the reader of standard output has gone.
pub fn is_pipe_closed() -> bool {
    UNREAD_BYTES.load(Ordering::Relaxed) > 0
}

/// Standard output, which goes on accepting bytes for a while after its reader has gone.
pub struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut out = io::stdout().lock();
        match out.write_all(bytes).and_then(|()| out.flush()) {
            Err(cause) if cause.kind() == ErrorKind::BrokenPipe => {
                let unread = UNREAD_BYTES.fetch_add(bytes.len(), Ordering::Relaxed);
                if unread > MOST_UNREAD_BYTES { Err(cause) } else { Ok(bytes.len()) }
            }
            written => written.map(|()| bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A writer that fails once the job is interrupted, and whose errors say what was being written.
pub struct Sink {
    out: Box<dyn Write>,
    name: String,
}

impl Sink {
    pub fn new(out: impl Write + 'static, name: &str) -> Sink {
        Sink { out: Box::new(out), name: name.into() }
    }

    fn named(&self, cause: io::Error) -> io::Error {
        io::Error::new(cause.kind(), format!("cannot write {}: {cause}", self.name))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        check_interrupt().map_err(io::Error::other)?;
        self.out.write(bytes).map_err(|cause| self.named(cause))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().map_err(|cause| self.named(cause))
    }
}
