//! Values as bytes, for checkpoints. One function both saves and restores each type, so the two
//! cannot drift apart. Numbers are little-endian, and a list starts with its length.
//!
//! What a type stores is part of the checkpoint's format, and changes only with its version.

use crate::math::Lanes;

#[derive(Default)]
pub struct Archive {
    bytes: Vec<u8>,
    /// How far restoring has come. Nothing while saving.
    cursor: Option<usize>,
    mismatched: bool,
}

pub trait Stored {
    /// Appends the value to an archive that is being saved, or takes it from one that is being restored.
    fn store(&mut self, archive: &mut Archive);
}

impl Archive {
    pub fn save(store: impl FnOnce(&mut Self)) -> Vec<u8> {
        let mut archive = Self::default();
        store(&mut archive);
        archive.bytes
    }

    /// Gives nothing unless the bytes hold just what `store` asks for.
    pub fn restore(bytes: Vec<u8>, store: impl FnOnce(&mut Self)) -> Option<()> {
        let mut archive = Self {
            bytes,
            cursor: Some(0),
            mismatched: false,
        };
        store(&mut archive);
        (!archive.mismatched && archive.cursor == Some(archive.bytes.len())).then_some(())
    }

    /// While restoring, passes over all that is left.
    pub fn skip_rest(&mut self) {
        self.cursor = self.cursor.map(|_| self.bytes.len());
    }

    /// Stores a value that the restoring side knows already, and tells whether it has the same.
    pub fn agree<T: Stored + PartialEq + Clone>(&mut self, value: &T) -> bool {
        let mut stored = value.clone();
        stored.store(self);
        self.mismatched |= stored != *value;
        !self.mismatched
    }

    fn raw(&mut self, bytes: &mut [u8]) {
        let Some(cursor) = &mut self.cursor else {
            return self.bytes.extend_from_slice(bytes);
        };
        match self.bytes.get(*cursor..*cursor + bytes.len()) {
            Some(stored) if !self.mismatched => {
                bytes.copy_from_slice(stored);
                *cursor += bytes.len();
            }
            _ => self.mismatched = true,
        }
    }

    /// Stores a list of bytes all at once.
    pub fn bytes(&mut self, bytes: &mut Vec<u8>) {
        bytes.resize(self.length(bytes.len()), 0);
        self.raw(bytes);
    }

    /// Stores a list's length, which cannot exceed the bytes that are left.
    fn length(&mut self, mut length: usize) -> usize {
        length.store(self);
        if self
            .cursor
            .is_some_and(|cursor| length > self.bytes.len() - cursor)
        {
            (self.mismatched, length) = (true, 0);
        }
        length
    }
}

/// Makes a struct [`Stored`] by these fields, in this order.
macro_rules! stored {
    ($name:ty: $($field:tt),+) => {
        impl $crate::archive::Stored for $name {
            fn store(&mut self, archive: &mut $crate::archive::Archive) {
                $($crate::archive::Stored::store(&mut self.$field, archive);)+
            }
        }
    };
}
pub(crate) use stored;

macro_rules! number {
    ($($name:ty),+) => {$(
        impl Stored for $name {
            fn store(&mut self, archive: &mut Archive) {
                let mut bytes = self.to_le_bytes();
                archive.raw(&mut bytes);
                *self = Self::from_le_bytes(bytes);
            }
        }
    )+};
}
number!(f64, f32, u64, u32, u8);
stored!(Lanes: 0);

impl Stored for usize {
    fn store(&mut self, archive: &mut Archive) {
        let mut wide = *self as u64;
        wide.store(archive);
        *self = wide as Self;
    }
}

impl Stored for bool {
    fn store(&mut self, archive: &mut Archive) {
        let mut byte = u8::from(*self);
        byte.store(archive);
        *self = byte != 0;
    }
}

impl Stored for String {
    fn store(&mut self, archive: &mut Archive) {
        let mut bytes = std::mem::take(self).into_bytes();
        bytes.store(archive);
        *self = Self::from_utf8_lossy(&bytes).into_owned();
    }
}

/// A list whose length follows from the scenario.
impl<T: Stored> Stored for [T] {
    fn store(&mut self, archive: &mut Archive) {
        if archive.agree(&self.len()) {
            self.iter_mut().for_each(|item| item.store(archive));
        }
    }
}

impl<T: Stored, const N: usize> Stored for [T; N] {
    fn store(&mut self, archive: &mut Archive) {
        self.iter_mut().for_each(|item| item.store(archive));
    }
}

impl<T: Stored, const R: usize, const C: usize> Stored
    for nalgebra::Matrix<T, nalgebra::Const<R>, nalgebra::Const<C>, nalgebra::ArrayStorage<T, R, C>>
{
    fn store(&mut self, archive: &mut Archive) {
        self.data.0.store(archive);
    }
}

impl<T: Stored + Default> Stored for Vec<T> {
    fn store(&mut self, archive: &mut Archive) {
        self.resize_with(archive.length(self.len()), T::default);
        self.iter_mut().for_each(|item| item.store(archive));
    }
}

impl<T: Stored + Default> Stored for Option<T> {
    fn store(&mut self, archive: &mut Archive) {
        let mut list = Vec::from_iter(self.take());
        list.store(archive);
        *self = list.pop();
    }
}

impl<T: Stored> Stored for Box<T> {
    fn store(&mut self, archive: &mut Archive) {
        (**self).store(archive);
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn store(&mut self, archive: &mut Archive) {
        self.0.store(archive);
        self.1.store(archive);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_come_back_and_no_shorter_archive_passes_for_them() {
        type Value = Vec<(Option<String>, (usize, [f64; 2]))>;
        let mut value: Value = vec![
            (Some("é".into()), (7, [f64::INFINITY, -0.1])),
            Default::default(),
        ];
        let bytes = Archive::save(|archive| value.store(archive));
        for length in 0..=bytes.len() {
            let mut restored = Value::new();
            let outcome =
                Archive::restore(bytes[..length].to_vec(), |archive| restored.store(archive));
            assert_eq!(outcome.is_some(), length == bytes.len());
            assert!(outcome.is_none() || restored == value);
        }
    }
}
