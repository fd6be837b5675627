//! Columns as NumPy arrays, which take over their memory.

use numpy::IntoPyArray;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use stoop::{Column, Frame};

/// A missing number is NaN.
enum Array {
    Indexes(Vec<u32>),
    Numbers(Vec<f64>),
    Flags(Vec<f64>),
    /// Unix times.
    Times(Vec<f64>),
    Texts(Vec<Option<String>>),
    /// All longitudes and latitudes in turn, and how many points each line has.
    Lines(Vec<f64>, Vec<u32>),
}

/// In Python, a dictionary of each column's kind and values.
#[derive(Default)]
pub struct Arrays(Vec<(String, Array)>);

fn numbers<T>(values: Vec<Option<T>>, number: impl Fn(T) -> f64) -> Vec<f64> {
    values.into_iter().map(|value| value.map_or(f64::NAN, &number)).collect()
}

impl Array {
    fn of(column: Column) -> Self {
        match column {
            Column::Labelled(column) => Self::Indexes(column.indexes().to_vec()),
            Column::Integers(values) => Self::Numbers(numbers(values, |value| value as f64)),
            Column::Numbers(values) => Self::Numbers(values),
            Column::Flags(values) => Self::Flags(numbers(values, f64::from)),
            Column::Times(values) => {
                Self::Times(numbers(values, |time| time.timestamp().as_second() as f64))
            }
            Column::Texts(values) => Self::Texts(values),
            Column::Lines(lines) => Self::Lines(
                lines.concat().into_flattened(),
                lines.iter().map(|line| line.len() as u32).collect(),
            ),
            _ => unreachable!("the package is built with its own version of the library"),
        }
    }
}

impl Arrays {
    pub fn with(mut self, name: &str, column: Column) -> Self {
        self.0.push((name.into(), Array::of(column)));
        self
    }

    /// Adds the rows of one more origin of a matrix.
    pub fn append(&mut self, frame: Frame) {
        if self.0.is_empty() {
            return *self = frame.into();
        }
        for ((_, own), (_, more)) in self.0.iter_mut().zip(frame.into_columns()) {
            match (own, Array::of(more)) {
                (Array::Indexes(own), Array::Indexes(more)) => own.extend(more),
                (Array::Numbers(own), Array::Numbers(more)) => own.extend(more),
                _ => unreachable!("a matrix has only ids and numbers"),
            }
        }
    }
}

impl From<Frame> for Arrays {
    fn from(frame: Frame) -> Self {
        Self(frame.into_columns().map(|(name, column)| (name, Array::of(column))).collect())
    }
}

impl<'py> IntoPyObject<'py> for Arrays {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let columns = PyDict::new(py);
        for (name, array) in self.0 {
            let column = match array {
                Array::Indexes(values) => ("indexes", values.into_pyarray(py)).into_py_any(py),
                Array::Numbers(values) => ("numbers", values.into_pyarray(py)).into_py_any(py),
                Array::Flags(values) => ("flags", values.into_pyarray(py)).into_py_any(py),
                Array::Times(values) => ("times", values.into_pyarray(py)).into_py_any(py),
                Array::Texts(values) => ("texts", values).into_py_any(py),
                Array::Lines(degrees, counts) => {
                    ("lines", (degrees.into_pyarray(py), counts.into_pyarray(py))).into_py_any(py)
                }
            };
            columns.set_item(name, column?)?;
        }
        Ok(columns)
    }
}
