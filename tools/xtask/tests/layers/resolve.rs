//! Finds the module that each written path leads to.

use std::path::PathBuf;

use crate::parse::{Crate, Segments, WrittenPath, joined};

/// The longest chain of imports that is followed. Globs may import each other in a circle.
const MAX_DEPTH: usize = 8;

/// One module's use of another.
pub struct Reference {
    pub from: Segments,
    /// Empty for an item that `lib.rs` defines.
    pub to: Segments,
    pub file: PathBuf,
    pub line: usize,
    /// The path as it is written.
    pub path: String,
}

/// Where a path leads: to `module` itself, or to an item in it.
struct Target {
    module: Segments,
    is_item: bool,
}

/// Every use of one module by another, with those in `lib.rs` coming from the empty path.
pub fn references(krate: &Crate) -> Vec<Reference> {
    let mut references = Vec::new();
    for (id, module) in &krate.modules {
        let resolver = Resolver { krate, user: id };
        for path in &module.paths {
            let Some(target) = resolver.dependency(path) else { continue };
            let owner = |id: &Segments| if is_in_lib(krate, id) { Vec::new() } else { id.clone() };
            references.push(Reference {
                from: owner(id),
                to: owner(&target),
                file: module.file.clone(),
                line: path.line,
                path: path.segments.join("::"),
            });
        }
    }
    references.retain(|reference| reference.from != reference.to);
    references
}

/// Whether a module is the crate root, or an inline module that only has code in `lib.rs`.
pub fn is_in_lib(krate: &Crate, id: &[String]) -> bool {
    let lib = &krate.modules[&Vec::new()].file;
    let mut inside = krate.modules.iter().filter(|(other, _)| other.starts_with(id));
    id.is_empty() || inside.all(|(_, module)| module.file == *lib)
}

/// Resolves the paths that one module writes.
///
/// A re-export is followed if it is in `lib.rs` or in a module that contains `user`. Any other module
/// answers for its own re-exports: naming it is a use of it, wherever the item is defined.
struct Resolver<'a> {
    krate: &'a Crate,
    user: &'a [String],
}

impl Resolver<'_> {
    /// The module that a path depends on. `None` for a local name, another crate, or a dependency
    /// that an import already states.
    fn dependency(&self, path: &WrittenPath) -> Option<Segments> {
        let target = self.resolve(self.user, &path.segments, 0)?;
        if !path.is_import {
            // A single name that equals a module's is a variable.
            if path.segments.len() == 1 && !target.is_item {
                return None;
            }
            if self.krate.modules[self.user].imports.contains_key(&path.segments[0])
                && self
                    .resolve(self.user, &path.segments[..1], 0)
                    .is_some_and(|imported| imported.module == target.module)
            {
                return None;
            }
        }
        // Importing an inline module of `lib.rs` uses nothing yet; the paths through it do.
        let is_facade = !target.module.is_empty() && is_in_lib(self.krate, &target.module);
        (target.is_item || !is_facade).then_some(target.module)
    }

    /// Resolves a path that is written in the module `scope`.
    fn resolve(&self, scope: &[String], path: &[String], depth: usize) -> Option<Target> {
        let mut target = Target { module: scope.to_vec(), is_item: false };
        for (index, segment) in path.iter().enumerate() {
            match segment.as_str() {
                _ if target.is_item => break,
                "crate" => target.module.clear(),
                "super" => _ = target.module.pop()?,
                "self" => {}
                name if index == 0 => target = self.look_up(scope, name, depth)?,
                name => {
                    let module = &target.module;
                    let follows = self.user.starts_with(module) || is_in_lib(self.krate, module);
                    if follows && self.krate.modules[module].imports.contains_key(name) {
                        target = self.look_up(module, name, depth)?;
                    } else {
                        let found = if follows {
                            self.look_up(module, name, depth)
                        } else {
                            self.child(module, name)
                        };
                        target = found.unwrap_or(Target { is_item: true, ..target });
                    }
                }
            }
        }
        Some(target)
    }

    fn child(&self, scope: &[String], name: &str) -> Option<Target> {
        let module = joined(scope, name);
        self.krate.modules.contains_key(&module).then_some(Target { module, is_item: false })
    }

    /// Finds what `name` means in the module `scope`, if it means anything of this crate.
    fn look_up(&self, scope: &[String], name: &str, depth: usize) -> Option<Target> {
        let module = &self.krate.modules[scope];
        if let Some(child) = self.child(scope, name) {
            return Some(child);
        } else if module.items.contains(name) {
            return Some(Target { module: scope.to_vec(), is_item: true });
        } else if depth == MAX_DEPTH {
            return None;
        } else if let Some(path) = module.imports.get(name) {
            return self.resolve(scope, path, depth + 1);
        }
        // A glob's own first segment cannot come from that glob.
        let globs =
            module.globs.iter().filter(|glob| glob.first().is_some_and(|first| first != name));
        globs
            .filter_map(|glob| self.resolve(scope, glob, depth + 1))
            .filter(|source| !source.is_item)
            .find_map(|source| {
                let is_from_macro =
                    self.krate.modules[&source.module].macro_arguments.contains(name);
                self.look_up(&source.module, name, depth + 1)
                    .or(is_from_macro.then_some(Target { is_item: true, ..source }))
            })
    }
}
