//! The manual quotes programs that compile.

#[test]
fn the_battle_page_quotes_its_example() {
    let (page, example) =
        (include_str!("../../../docs/battle.md"), include_str!("../examples/battle.rs"));
    let blocks: Vec<_> =
        page.split("```rust\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(example.ends_with(&blocks.join("\n")), "docs/battle.md and examples/battle.rs differ");
    assert_eq!(blocks.len(), 6);
}
