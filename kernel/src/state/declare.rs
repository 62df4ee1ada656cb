//! Macros that turn the declaration of the state into its structs, and into all the code that walks
//! them: hashing, saving, copying and showing.

use alloc::vec::Vec;

use super::value::ColumnValue;

/// Declares `Agents` and `AgentRow`. The columns after the first `;` are sparse. Those after the second
/// are sparse too, and are extensions: while unused they are left out of the hash and of saves.
macro_rules! columns {
    (
        $($(#[$doc:meta])* $name:ident: $kind:ty,)*
        ;
        $($(#[$sparse_doc:meta])* $sparse:ident: $sparse_kind:ty,)*
        ;
        $($(#[$extension_doc:meta])* $extension:ident: $extension_kind:ty,)*
    ) => {
        columns! {
            @structs
            $($(#[$doc])* $name: $kind,)*
            ;
            $($(#[$sparse_doc])* $sparse: $sparse_kind,)*
            $($(#[$extension_doc])* $extension: $extension_kind,)*
        }

        impl Agents {
            /// The name of each extension, and whether it is in use. They are the last of `NAMES`.
            fn extensions(&self) -> [(&'static str, bool); <[&str]>::len(&[$(stringify!($extension),)*])] {
                [$((stringify!($extension), self.$extension.is_used()),)*]
            }

            /// Appends the columns of format 1 to `bytes`, and the others to `_extensions`.
            fn write(&self, bytes: &mut Vec<u8>, _extensions: &mut Extensions) {
                bytes.extend((self.len() as u32).to_le_bytes());
                $(ColumnValue::write(&self.$name, bytes);)*
                $(self.$sparse.write(bytes);)*
                $(if self.$extension.is_used() {
                    _extensions.insert(stringify!($extension), |bytes| self.$extension.write(bytes));
                })*
            }

            /// Reads the columns of format 1, and leaves the extensions unused.
            fn read(bytes: &mut &[u8]) -> Option<Self> {
                let count = u32::read(bytes)?;
                $(let $name = Column::new((0..count).map(|_| ColumnValue::read(bytes)).collect::<Option<_>>()?);)*
                $(let $sparse = Sparse::read(bytes, count)?;)*
                $(let $extension = Sparse::read(&mut &[0][..], count)?;)*
                Some(Self { $($name,)* $($sparse,)* $($extension,)* })
            }

            fn read_extensions(&mut self, _extensions: &mut Extensions) -> Option<()> {
                $(if let Some(stored) = _extensions.take_bytes(stringify!($extension)) {
                    let mut rest = &stored[..];
                    self.$extension = Sparse::read(&mut rest, self.len() as u32).filter(|_| rest.is_empty())?;
                })*
                Some(())
            }
        }
    };
    (
        @structs
        $($(#[$doc:meta])* $name:ident: $kind:ty,)*
        ;
        $($(#[$sparse_doc:meta])* $sparse:ident: $sparse_kind:ty,)*
    ) => {
        /// The agents, as columns. A row is an index into each, and is not kept across ticks.
        #[derive(Debug, Default)]
        pub(crate) struct Agents {
            $($(#[$doc])* pub $name: Column<$kind>,)*
            $($(#[$sparse_doc])* pub $sparse: Sparse<$sparse_kind>,)*
        }

        /// A new agent's value for each column that is not sparse.
        pub(crate) struct AgentRow {
            $(pub $name: $kind,)*
        }

        impl Agents {
            pub const NAMES: &[&str] = &[$(stringify!($name),)* $(stringify!($sparse),)*];

            /// Makes room for `more` agents.
            pub fn reserve(&mut self, more: usize) {
                let length = self.len() + more;
                $(make_room(&mut self.$name, length);)*
            }

            pub fn push(&mut self, row: AgentRow) {
                $(self.$name.push(row.$name);)*
                $(self.$sparse.grow();)*
            }

            /// Drops `rows`, which must be in rising order.
            pub fn remove(&mut self, rows: &[usize]) {
                $(remove_rows(&mut self.$name, rows);)*
                $(self.$sparse.remove(rows);)*
            }

            /// Each field of one agent, as text.
            pub fn show(&self, row: usize) -> Vec<(&'static str, String)> {
                alloc::vec![
                    $((stringify!($name), self.$name[row].show()),)*
                    $((stringify!($sparse), self.$sparse.values.get(row).cloned().unwrap_or_default().show()),)*
                ]
            }

            /// The memory that the columns' values take, in bytes.
            pub fn bytes(&self) -> usize {
                0 $(+ bytes_of(&self.$name))* $(+ bytes_of(&self.$sparse.values))*
            }

            /// Passes each column to `visit` in turn, as one word for each agent.
            #[inline(always)]
            pub fn words(&self, visit: &mut impl ColumnVisitor) {
                $(visit.column(stringify!($name), self.$name.iter().map(ColumnValue::word));)*
                $(visit.column(stringify!($sparse), self.$sparse.values.iter().map(ColumnValue::word));)*
            }

            pub fn known_digests(&self) -> impl Iterator<Item = Option<&[u8; 32]>> {
                [$(self.$name.known_digest(),)* $(self.$sparse.values.known_digest(),)*].into_iter()
            }

            fn columns(&mut self) -> [&mut dyn Digestible; Self::NAMES.len()] {
                [$(&mut self.$name,)* $(&mut self.$sparse.values,)*]
            }
        }

        impl Clone for Agents {
            fn clone(&self) -> Self {
                Self { $($name: self.$name.clone(),)* $($sparse: self.$sparse.clone(),)* }
            }

            fn clone_from(&mut self, source: &Self) {
                $(self.$name.clone_from(&source.$name);)*
                $(self.$sparse.copy(&source.$sparse);)*
            }
        }
    };
}

/// Declares `Globals`, whose fields are encoded with serde. Those after the `;` are extensions: while
/// they are at their `Default`, they are left out of the hash and of saves.
macro_rules! globals {
    (
        $($(#[$doc:meta])* $name:ident: $kind:ty,)*
        ;
        $($(#[$extension_doc:meta])* $extension:ident: $extension_kind:ty,)*
    ) => {
        globals! {
            @structs
            $($(#[$doc])* $name: $kind,)*
            $($(#[$extension_doc])* $extension: $extension_kind,)*
        }

        impl Globals {
            /// The name of each extension, and whether it is in use. They are the last of `NAMES`.
            fn extensions(&self) -> [(&'static str, bool); <[&str]>::len(&[$(stringify!($extension),)*])] {
                [$((stringify!($extension), !self.$extension.is_default()),)*]
            }

            /// Appends the globals of format 1 to `bytes`, and the others to `_extensions`.
            fn write(&self, bytes: &mut Vec<u8>, _extensions: &mut Extensions) {
                $(codec::encode(&*self.$name, bytes);)*
                $(if !self.$extension.is_default() {
                    _extensions.insert(stringify!($extension), |bytes| codec::encode(&*self.$extension, bytes));
                })*
            }

            /// Reads the globals of format 1, and leaves the extensions at their defaults.
            fn read(bytes: &mut &[u8]) -> Result<Self, LoadError> {
                Ok(Self {
                    $($name: Tracked::new(codec::decode(bytes)?),)*
                    $($extension: Tracked::default(),)*
                })
            }

            fn read_extensions(&mut self, _extensions: &mut Extensions) -> Result<(), LoadError> {
                $(*self.$extension = _extensions.take(stringify!($extension))?.unwrap_or_default();)*
                Ok(())
            }
        }
    };
    (@structs $($(#[$doc:meta])* $name:ident: $kind:ty,)*) => {
        /// The state that is not a column.
        #[derive(Debug, Default)]
        pub(crate) struct Globals {
            $($(#[$doc])* pub $name: Tracked<$kind>,)*
        }

        impl Globals {
            pub const NAMES: &[&str] = &[$(stringify!($name),)*];

            /// Each field, as text.
            pub fn show(&self) -> Vec<(&'static str, String)> {
                alloc::vec![$((stringify!($name), format!("{:?}", *self.$name)),)*]
            }

            pub fn known_digests(&self) -> impl Iterator<Item = Option<&[u8; 32]>> {
                [$(self.$name.known_digest(),)*].into_iter()
            }

            fn refresh_digests(&mut self, scratch: &mut Vec<u8>) {
                $(self.$name.refresh_with(scratch, |value, bytes| value.write_hashed(bytes));)*
            }
        }

        impl Clone for Globals {
            fn clone(&self) -> Self {
                Self { $($name: self.$name.clone(),)* }
            }

            fn clone_from(&mut self, source: &Self) {
                $(self.$name.clone_from(&source.$name);)*
            }
        }
    };
}

pub(super) use {columns, globals};

/// The memory that `values` take, heap included.
pub(super) fn bytes_of<T: ColumnValue>(values: &[T]) -> usize {
    values.iter().map(|value| size_of_val(value) + value.heap_bytes()).sum()
}

/// Removes `rows`, which must be in rising order, and keeps the order of the rest.
pub(super) fn remove_rows<T>(column: &mut Vec<T>, rows: &[usize]) {
    // For a few rows, moving the tail down in one block is many times as quick as testing each row.
    if rows.len() <= 8 {
        return rows.iter().rev().for_each(|&row| _ = column.remove(row));
    }
    let (mut row, mut rows) = (0, rows.iter().peekable());
    column.retain(|_| {
        row += 1;
        rows.next_if_eq(&&(row - 1)).is_none()
    });
}
