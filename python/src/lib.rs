//! The compiled part of the Python package, on stoop's public API. It takes text and arrays and returns
//! arrays; `stoop/` turns those into frames, and `stoop/_native.pyi` has the signatures.

mod arrays;
mod errors;
mod jobs;
mod network;
mod options;
mod points;

use std::ffi::OsString;

use pyo3::prelude::*;

#[pyfunction]
fn run_program(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| stoop::run_program(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<network::Network>()?;
    module.add_class::<points::Points>()?;
    module.add_function(wrap_pyfunction!(run_program, module)?)
}
