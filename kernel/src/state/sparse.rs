//! Columns for features that most worlds do not use.

use alloc::vec::Vec;

use super::column::Column;
use super::declare::remove_rows;
use super::value::ColumnValue;

/// A column that takes no memory, and no time to hash, until some agent has a value other than the
/// default.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sparse<T> {
    /// The number of agents, which `values` does not tell while it is empty.
    rows: usize,
    /// Empty, or a value for each row.
    pub(super) values: Column<T>,
}

impl<T: ColumnValue + Default> Sparse<T> {
    /// Whether the column is allocated. If not, every agent has the default value.
    #[inline]
    pub fn is_used(&self) -> bool {
        !self.values.is_empty()
    }

    /// Every row's value, or an empty slice if the column is not [used](Self::is_used).
    #[inline]
    pub fn values(&self) -> &[T] {
        &self.values
    }

    #[inline]
    pub fn get(&self, row: usize) -> T
    where
        T: Copy,
    {
        self.values.get(row).copied().unwrap_or_default()
    }

    /// Writes one value. Writing the value already there neither allocates nor drops the digest.
    #[inline(always)]
    pub fn set(&mut self, row: usize, value: T) {
        if self.values.get(row).map_or_else(|| value != T::default(), |old| value != *old) {
            *self.edit(row) = value;
        }
    }

    #[inline]
    pub fn edit(&mut self, row: usize) -> &mut T {
        self.allocate();
        &mut self.values[row]
    }

    #[inline]
    pub fn edit_all(&mut self) -> &mut [T] {
        self.allocate();
        &mut self.values
    }

    #[inline]
    fn allocate(&mut self) {
        if !self.is_used() {
            self.values.resize(self.rows, T::default());
        }
    }

    /// Marks the column as unused if every agent has the default value.
    pub fn prune(&mut self) {
        if self.is_used() && self.values.iter().all(|value| *value == T::default()) {
            self.values.clear();
        }
    }

    /// Adds a row with the default value.
    pub(super) fn grow(&mut self) {
        self.rows += 1;
        if self.is_used() {
            self.values.push(T::default());
        }
    }

    pub(super) fn remove(&mut self, rows: &[usize]) {
        self.rows -= rows.len();
        if self.is_used() {
            remove_rows(&mut self.values, rows);
        }
    }

    pub(super) fn copy(&mut self, source: &Self) {
        self.rows = source.rows;
        self.values.clone_from(&source.values);
    }

    pub(super) fn write(&self, bytes: &mut Vec<u8>) {
        bytes.push(self.is_used().into());
        ColumnValue::write(&self.values, bytes);
    }

    pub(super) fn read(bytes: &mut &[u8], rows: u32) -> Option<Self> {
        let count = [0, rows].get(usize::from(u8::read(bytes)?)).copied()?;
        let values = (0..count).map(|_| T::read(bytes)).collect::<Option<_>>()?;
        Some(Self { rows: rows as usize, values: Column::new(values) })
    }
}
