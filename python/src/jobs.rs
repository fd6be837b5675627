//! Long work on a thread of its own, while the caller's thread shows progress and listens for Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use stoop::Monitor;

use crate::errors::Outcome;

const PULSE: Duration = Duration::from_millis(50);

/// Runs `work` without the GIL, and calls `show` with its stage and the share that is done. On an exception, such
/// as that of Ctrl-C, it cancels the work and returns at once.
pub fn watch<T: Send + 'static>(
    show: &Bound<PyAny>,
    work: impl FnOnce(&Monitor) -> Outcome<T> + Send + 'static,
) -> PyResult<T> {
    let (py, monitor, (sender, mut receiver)) = (show.py(), Monitor::new(), mpsc::channel());
    let watched = monitor.clone();
    std::thread::Builder::new().spawn(move || drop(sender.send(work(&watched))))?;
    loop {
        let (result, back) = py.detach(move || (receiver.recv_timeout(PULSE), receiver));
        match result {
            Ok(result) => return Ok(result?),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("stoop has panicked"));
            }
            Err(RecvTimeoutError::Timeout) => receiver = back,
        }
        let shown =
            py.check_signals().and_then(|()| show.call1((monitor.stage(), monitor.share_done())));
        shown.inspect_err(|_| monitor.cancel())?;
    }
}
