//! Reads a crate's modules, with the names that each declares and the paths that each writes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Attribute, Item, Meta, Token, UseTree};

/// The segments of a path. A module is identified by its path from the crate root.
pub type Segments = Vec<String>;

/// Every module of a crate, except those that only tests compile.
pub struct Crate {
    pub modules: BTreeMap<Segments, Module>,
}

#[derive(Default)]
pub struct Module {
    /// The module's file, as the report shows it.
    pub file: PathBuf,
    /// The names of the items that the module defines.
    pub items: BTreeSet<String>,
    /// The identifiers passed to macros at item level, any of which a macro may define.
    pub macro_arguments: BTreeSet<String>,
    /// The path behind each imported name. A `use` inside a function counts for the whole module.
    pub imports: BTreeMap<String, Segments>,
    /// The path before each `::*`.
    pub globs: Vec<Segments>,
    pub paths: Vec<WrittenPath>,
}

pub struct WrittenPath {
    pub segments: Segments,
    pub line: usize,
    /// Whether the path is in a `use` item rather than in code.
    pub is_import: bool,
}

impl Crate {
    /// Reads the crate whose `lib.rs` is in `source_folder`, which is relative to `workspace`.
    pub fn read(workspace: &Path, source_folder: &str) -> Self {
        let (mut krate, folder) = (Self { modules: BTreeMap::new() }, Path::new(source_folder));
        krate.read_file(workspace, Vec::new(), &folder.join("lib.rs"), folder);
        krate
    }

    /// `folder` is where the files of the module's children lie.
    fn read_file(&mut self, workspace: &Path, id: Segments, file: &Path, folder: &Path) {
        let text = fs::read_to_string(workspace.join(file))
            .unwrap_or_else(|cause| panic!("{}: {cause}", file.display()));
        let syntax = syn::parse_file(&text).unwrap_or_else(|cause| {
            panic!("{}:{}: {cause}", file.display(), cause.span().start().line)
        });
        if !is_test_only(&syntax.attrs) {
            self.read_items(workspace, id, file, folder, &syntax.items);
        }
    }

    fn read_items(
        &mut self,
        workspace: &Path,
        id: Segments,
        file: &Path,
        folder: &Path,
        items: &[Item],
    ) {
        let mut module = Module { file: file.to_owned(), ..Module::default() };
        for item in items.iter().filter(|item| !is_test_only(item_attributes(item))) {
            let Item::Mod(child) = item else {
                module.declare(item);
                module.visit_item(item);
                continue;
            };
            let name = name_of(&child.ident);
            let (id, folder) = (joined(&id, &name), folder.join(&name));
            if let Some((_, items)) = &child.content {
                self.read_items(workspace, id, file, &folder, items);
            } else if workspace.join(folder.join("mod.rs")).exists() {
                self.read_file(workspace, id, &folder.join("mod.rs"), &folder);
            } else {
                self.read_file(workspace, id, &folder.with_extension("rs"), &folder);
            }
        }
        self.modules.insert(id, module);
    }
}

pub fn joined(path: &[String], name: &str) -> Segments {
    [path, &[name.to_owned()]].concat()
}

fn name_of(ident: &Ident) -> String {
    ident.unraw().to_string()
}

/// Whether the attributes have `cfg(test)`, or a `cfg(all(..))` that requires `test`.
fn is_test_only(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| requires_test(&attribute.meta))
}

fn requires_test(meta: &Meta) -> bool {
    let Meta::List(list) = meta else { return false };
    (list.path.is_ident("cfg") || list.path.is_ident("all"))
        && list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).is_ok_and(|all| {
            all.iter().any(|part| part.path().is_ident("test") || requires_test(part))
        })
}

fn item_attributes(item: &Item) -> &[Attribute] {
    macro_rules! attributes {
        ($($kind:ident)*) => {
            match item {
                $(Item::$kind(item) => &item.attrs,)*
                _ => &[],
            }
        };
    }
    attributes!(Const Enum ExternCrate Fn ForeignMod Impl Macro Mod Static Struct Trait Type Union Use)
}

impl Module {
    fn declare(&mut self, item: &Item) {
        let ident = match item {
            Item::Const(item) => &item.ident,
            Item::Enum(item) => &item.ident,
            Item::Fn(item) => &item.sig.ident,
            Item::Static(item) => &item.ident,
            Item::Struct(item) => &item.ident,
            Item::Trait(item) => &item.ident,
            Item::Type(item) => &item.ident,
            Item::Union(item) => &item.ident,
            Item::Macro(syn::ItemMacro { ident: Some(ident), .. }) => ident,
            Item::Macro(item) => {
                for token in item.mac.tokens.clone() {
                    if let TokenTree::Ident(ident) = token {
                        self.macro_arguments.insert(name_of(&ident));
                    }
                }
                return;
            }
            _ => return,
        };
        self.items.insert(name_of(ident));
    }

    fn add_path(&mut self, segments: Segments, span: Span, is_import: bool) {
        self.paths.push(WrittenPath { segments, line: span.start().line, is_import });
    }

    fn add_use_tree(&mut self, prefix: &[String], tree: &UseTree) {
        let (ident, alias) = match tree {
            UseTree::Path(path) => {
                return self.add_use_tree(&joined(prefix, &name_of(&path.ident)), &path.tree);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add_use_tree(prefix, tree));
            }
            UseTree::Glob(glob) => {
                self.globs.push(prefix.to_vec());
                return self.add_path(prefix.to_vec(), glob.star_token.span, true);
            }
            UseTree::Name(name) => (&name.ident, None),
            UseTree::Rename(rename) => (&rename.ident, Some(name_of(&rename.rename))),
        };
        let path = if ident == "self" { prefix.to_vec() } else { joined(prefix, &name_of(ident)) };
        if let Some(name) = alias.or_else(|| path.last().cloned()) {
            self.imports.entry(name).or_insert_with(|| path.clone());
        }
        self.add_path(path, ident.span(), true);
    }

    /// Finds the paths in a macro's tokens. `prefix` is the path before an enclosing `::{..}`.
    fn scan_tokens(&mut self, prefix: &[String], tokens: TokenStream) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let is_punct = |at: usize, wanted: char| matches!(tokens.get(at), Some(TokenTree::Punct(punct)) if punct.as_char() == wanted);
        let is_braces = |at: usize| matches!(&tokens[at], TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        let (mut path, mut at) = (prefix.to_vec(), 0);
        while at < tokens.len() {
            match &tokens[at] {
                TokenTree::Ident(ident) => {
                    path.push(name_of(ident));
                    // `$crate` needs no case of its own: the `$` is a separate token.
                    let continues = is_punct(at + 1, ':') && is_punct(at + 2, ':');
                    if continues
                        && at + 3 < tokens.len()
                        && (is_braces(at + 3) || matches!(tokens[at + 3], TokenTree::Ident(_)))
                    {
                        at += 3;
                        continue;
                    }
                    self.add_path(path, ident.span(), false);
                }
                TokenTree::Group(group) if at > 0 && is_punct(at - 1, '#') => {
                    match syn::parse2::<Meta>(group.stream()) {
                        Ok(meta) if requires_test(&meta) => {
                            while at < tokens.len() && !is_punct(at, ';') && !is_braces(at) {
                                at += 1;
                            }
                        }
                        _ => self.scan_attribute(group.stream()),
                    }
                }
                TokenTree::Group(group) => self.scan_tokens(&path, group.stream()),
                _ => {}
            }
            (path, at) = (prefix.to_vec(), at + 1);
        }
    }

    /// Finds the paths that attributes give as strings, as in `serde(with = "crate::codec")`.
    fn scan_attribute(&mut self, tokens: TokenStream) {
        let mut key = String::new();
        for token in tokens {
            match token {
                TokenTree::Ident(ident) => key = name_of(&ident),
                TokenTree::Group(group) => self.scan_attribute(group.stream()),
                TokenTree::Literal(literal) if !matches!(&*key, "doc" | "reason" | "note") => {
                    if let syn::Lit::Str(text) = syn::Lit::new(literal)
                        && text.value().contains("::")
                        && let Ok(named) = text.parse::<syn::Type>()
                    {
                        self.visit_type(&named);
                    }
                }
                _ => {}
            }
        }
    }
}

/// Visits each kind of node only if it is not under `#[cfg(test)]`.
macro_rules! skip_test_only {
    ($($method:ident: $node:ident,)*) => {$(
        fn $method(&mut self, node: &syn::$node) {
            if !is_test_only(&node.attrs) {
                visit::$method(self, node);
            }
        }
    )*};
}

impl Visit<'_> for Module {
    skip_test_only! {
        visit_arm: Arm,
        visit_expr_block: ExprBlock,
        visit_expr_call: ExprCall,
        visit_expr_method_call: ExprMethodCall,
        visit_field: Field,
        visit_field_value: FieldValue,
        visit_impl_item_const: ImplItemConst,
        visit_impl_item_fn: ImplItemFn,
        visit_local: Local,
        visit_stmt_macro: StmtMacro,
        visit_trait_item_fn: TraitItemFn,
        visit_variant: Variant,
    }

    fn visit_item(&mut self, item: &Item) {
        if !is_test_only(item_attributes(item)) {
            visit::visit_item(self, item);
        }
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        if item.leading_colon.is_none() {
            self.add_use_tree(&[], &item.tree);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if let (None, Some(first)) = (path.leading_colon, path.segments.first()) {
            let segments = path.segments.iter().map(|segment| name_of(&segment.ident)).collect();
            self.add_path(segments, first.ident.span(), false);
        }
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, mac: &syn::Macro) {
        self.visit_path(&mac.path);
        self.scan_tokens(&[], mac.tokens.clone());
    }

    fn visit_attribute(&mut self, attribute: &Attribute) {
        if let Meta::List(list) = &attribute.meta {
            self.scan_attribute(list.tokens.clone());
        }
    }

    /// `pub(in path)` limits who may use an item, and uses nothing itself.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}
