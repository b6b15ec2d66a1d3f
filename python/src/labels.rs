//! The names of an array's entries, such as `flow[2,0]`.

use pyo3::prelude::*;

/// A name and a shape. Without a name the library chooses each entry's.
#[derive(FromPyObject)]
pub struct Labels(Option<String>, Vec<usize>);

impl Labels {
    /// The name of the entry at this flat position, the last axis running fastest.
    pub fn at(&self, position: usize) -> Option<String> {
        let Labels(name, shape) = self;
        let name = name.as_deref()?;
        let mut label = String::with_capacity(name.len() + 6 * shape.len() + 1);
        label.push_str(name);
        let mut stride: usize = shape.iter().product();
        for (axis, length) in shape.iter().enumerate() {
            stride /= length;
            label.push(if axis == 0 { '[' } else { ',' });
            push_digits(&mut label, position / stride % length);
        }
        label.extend(shape.first().map(|_| ']'));
        Some(label)
    }
}

/// `write!` would take as long as all the rest of adding a variable.
fn push_digits(text: &mut String, number: usize) {
    if number >= 10 {
        push_digits(text, number / 10);
    }
    text.push(char::from(b'0' + (number % 10) as u8));
}
