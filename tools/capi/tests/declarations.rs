//! C#'s declarations are generated from the functions here.
//!
//! `csbindgen` would write raw pointers, and the binding is to need no unsafe code.

use std::fmt::Write;
use std::fs;

use syn::{Expr, FnArg, Item, ItemFn, Pat, ReturnType, Stmt, Type};

const START: &str = r#"// Generated from tools/capi/src by `UPDATE_HEADER=1 cargo test --workspace --test declarations`.
using System;
using System.Runtime.InteropServices;

namespace Lockstride
{
    /// <summary>The functions of lockstride.h.</summary>
    internal static class Native
    {
#if (UNITY_IOS || UNITY_TVOS || UNITY_VISIONOS || UNITY_WEBGL) && !UNITY_EDITOR
        // These platforms link the library into the game.
        private const string Library = "__Internal";
#else
        private const string Library = "lockstride_c";
#endif
"#;

/// Those that every platform has, by name.
fn functions() -> Vec<ItemFn> {
    let files = fs::read_dir("src").unwrap().map(|file| file.unwrap().path());
    let items = (files.filter(|path| !path.ends_with("wasm.rs")))
        .flat_map(|path| syn::parse_file(&fs::read_to_string(path).unwrap()).unwrap().items);
    let mut all = Vec::from_iter(items.filter_map(|item| match item {
        Item::Fn(function) if function.sig.abi.is_some() => Some(function),
        _ => None,
    }));
    all.sort_by_key(|function| function.sig.ident.to_string());
    all
}

fn parameters(function: &ItemFn) -> Vec<(String, &Type)> {
    let each = function.sig.inputs.iter().map(|input| {
        let FnArg::Typed(input) = input else { panic!("a function has no receiver") };
        let Pat::Ident(name) = &*input.pat else { panic!("a parameter has a plain name") };
        (name.ident.to_string(), &*input.ty)
    });
    each.collect()
}

fn type_name(rust: &Type) -> String {
    let Type::Path(path) = rust else { return "IntPtr".into() };
    let name = path.path.segments.last().unwrap().ident.to_string();
    let own = match &*name {
        "u32" | "LsWorld" | "LsScenario" | "LsCommands" | "LsMatch" => "uint",
        // C# reads packets from their bytes.
        "u8" | "c_char" | "LsPacket" => "byte",
        "u64" => "ulong",
        "i32" => "int",
        "f32" => "float",
        "f64" => "double",
        "LsEvent" => "WorldEvent",
        "LsTarget" => "ApproachTarget",
        other => other.trim_start_matches("Ls"),
    };
    own.into()
}

/// A pointer is an array if it is text or a length follows it, and else one value.
fn parameter((name, rust): &(String, &Type), next: Option<&(String, &Type)>) -> String {
    let declared = match rust {
        Type::Ptr(pointer) => {
            let item = type_name(&pointer.elem);
            // A filter is one value, whatever follows it.
            let has_length =
                item != "BodyFilter" && next.is_some_and(|(_, next)| type_name(next) == "uint");
            match (pointer.mutability.is_some(), has_length || item == "byte") {
                (true, true) => format!("[Out] {item}[]"),
                (true, false) => format!("out {item}"),
                (false, true) => format!("{item}[]"),
                (false, false) => format!("[In] ref {item}"),
            }
        }
        _ => type_name(rust),
    };
    let marshal = if declared.ends_with("bool") { "[MarshalAs(UnmanagedType.U1)] " } else { "" };
    format!("{marshal}{declared} @{name}")
}

fn declarations() -> String {
    let mut text = START.to_owned();
    for function in functions() {
        let ReturnType::Type(_, result) = &function.sig.output else { panic!("all give a result") };
        let all = parameters(&function);
        let list =
            Vec::from_iter(all.iter().enumerate().map(|(at, it)| parameter(it, all.get(at + 1))));
        let (result, name, list) = (type_name(result), &function.sig.ident, list.join(", "));
        text += "\n        [DllImport(Library, CallingConvention = CallingConvention.Cdecl)]\n";
        writeln!(text, "        internal static extern {result} {name}({list});").unwrap();
    }
    text + "    }\n}\n"
}

#[test]
fn the_declarations_are_those_of_the_source() {
    let path = "../csharp/Lockstride/Native.cs";
    if std::env::var_os("UPDATE_HEADER").is_some() {
        fs::write(path, declarations()).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == declarations(),
        "run this test with UPDATE_HEADER=1"
    );
}

#[test]
fn every_function_that_gives_a_list_sets_its_count_before_anything_can_fail() {
    let gives_list = |function: &&ItemFn| parameters(function).iter().any(|it| it.0 == "capacity");
    let functions = functions();
    assert!(functions.iter().filter(gives_list).count() > 30);
    for function in functions.iter().filter(gives_list) {
        let zeroes = matches!(&function.block.stmts[0], Stmt::Expr(Expr::Call(call), _)
            if matches!(&*call.func, Expr::Path(it) if it.path.is_ident("zero") || it.path.is_ident("guard_list")));
        assert!(zeroes, "{}", function.sig.ident);
    }
}
