fn main() {
    let mut build = cc::Build::new();
    build.std("c11").include("src").file("src/parser.c");
    build.flag_if_supported("-utf-8");
    build.compile("tree-sitter-fpcl");
    println!("cargo:rerun-if-changed=src/parser.c");
}
