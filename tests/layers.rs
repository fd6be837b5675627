//! The order of imports, as `docs/architecture.md` gives it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};

/// Each imports only from those before it.
const LAYERS: [&str; 12] = [
    "error", "request", "search", "street", "realtime", "places", "network", "answer", "engine",
    "tools", "server", "cli",
];

/// A path from the crate's root, such as `["search", "fence", "Fence"]`.
type Name = Vec<String>;

/// What one file says, outside its tests.
#[derive(Default)]
struct Module {
    name: Name,
    /// Every path that it writes, from the root.
    mentions: BTreeSet<Name>,
    /// What each name that it imports stands for.
    imports: BTreeMap<String, Name>,
    methods_called: BTreeSet<String>,
    structs_built: BTreeSet<String>,
    crates_used: BTreeSet<String>,
}

impl Module {
    fn mention(&mut self, path: &[String]) -> Option<Name> {
        let mut name = self.name.clone();
        match path[0].as_str() {
            "crate" | "self" | "super" if path.len() > 1 => {}
            other => {
                self.crates_used.insert(other.into());
                return None;
            }
        }
        for word in path {
            match word.as_str() {
                "crate" => name.clear(),
                "super" => drop(name.pop()),
                "self" => {}
                _ => name.push(word.clone()),
            }
        }
        self.mentions.insert(name.clone());
        Some(name)
    }

    fn import(&mut self, before: &[String], tree: &syn::UseTree) {
        let with = |word: &syn::Ident| [before, &[word.to_string()]].concat();
        let (path, called) = match tree {
            syn::UseTree::Path(path) => return self.import(&with(&path.ident), &path.tree),
            syn::UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.import(before, tree));
            }
            syn::UseTree::Glob(_) => return drop(self.mention(before)),
            syn::UseTree::Name(name) => (with(&name.ident), &name.ident),
            syn::UseTree::Rename(name) => (with(&name.ident), &name.rename),
        };
        if let Some(name) = self.mention(&path) {
            self.imports.insert(called.to_string(), name);
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        assert!(item.content.is_none() || item.ident == "tests", "give {} a file", item.ident);
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.import(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mention(&Vec::from_iter(path.segments.iter().map(|part| part.ident.to_string())));
        visit::visit_path(self, path);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.methods_called.insert(call.method.to_string());
        visit::visit_expr_method_call(self, call);
    }

    fn visit_expr_struct(&mut self, built: &syn::ExprStruct) {
        self.structs_built.extend(built.path.segments.last().map(|part| part.ident.to_string()));
        visit::visit_expr_struct(self, built);
    }
}

#[derive(Default)]
struct Crate(BTreeMap<Name, Module>);

impl Crate {
    fn read(folder: &str) -> Self {
        let mut all = Self::default();
        all.read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &[]);
        all
    }

    fn read_folder(&mut self, folder: &Path, above: &[String]) {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = [above, &[path.file_stem().unwrap().to_str().unwrap().into()]].concat();
            match path.file_name().unwrap().to_str().unwrap() {
                _ if path.is_dir() => self.read_folder(&path, &name),
                "main.rs" => {}
                "mod.rs" | "lib.rs" => self.add(above, &std::fs::read_to_string(path).unwrap()),
                _ => self.add(&name, &std::fs::read_to_string(path).unwrap()),
            }
        }
    }

    fn add(&mut self, name: &[String], source: &str) {
        let mut module = Module { name: name.into(), ..Module::default() };
        module.visit_file(&syn::parse_file(source).unwrap());
        self.0.insert(name.into(), module);
    }

    /// The file that defines what `name` names, through any re-exports.
    fn home(&self, name: &[String]) -> &Module {
        let depth = (0..=name.len()).rfind(|&depth| self.0.contains_key(&name[..depth])).unwrap();
        let module = &self.0[&name[..depth]];
        match name.get(depth).and_then(|item| module.imports.get(item)) {
            Some(original) => self.home(original),
            None => module,
        }
    }

    fn needs<'a>(&'a self, module: &'a Module) -> impl Iterator<Item = &'a Module> {
        module.mentions.iter().map(|name| self.home(name)).filter(|other| other.name != module.name)
    }

    /// Some files of which each imports from the next, and the last is the first.
    fn circle(&self) -> Option<String> {
        // Files that need no file that is left cannot be in a circle.
        let mut left: BTreeSet<&Name> = self.0.keys().collect();
        let next = |name: &Name, left: &BTreeSet<&Name>| {
            self.needs(&self.0[name]).map(|other| &other.name).find(|other| left.contains(other))
        };
        while let Some(&free) = left.iter().find(|name| next(name, &left).is_none()) {
            left.remove(free);
        }
        let mut way = vec![*left.first()?];
        loop {
            let step = next(way[way.len() - 1], &left)?;
            let seen = way.iter().position(|name| *name == step);
            way.push(step);
            if let Some(start) = seen {
                return Some(
                    Vec::from_iter(way[start..].iter().map(|name| name.join("/"))).join(" -> "),
                );
            }
        }
    }

    /// Each import from a later layer.
    fn upward_imports(&self) -> Vec<String> {
        let layer = |module: &Module| {
            let folder = module.name.first()?;
            Some(LAYERS.iter().position(|layer| layer == folder).expect("each folder is a layer"))
        };
        let in_layers = self.0.values().filter(|module| layer(module).is_some());
        let pairs =
            in_layers.flat_map(|module| self.needs(module).map(move |other| (module, other)));
        let upward = pairs.filter(|(module, other)| layer(other) > layer(module));
        upward
            .map(|(module, other)| format!("{} -> {}", module.name.join("/"), other.name.join("/")))
            .collect()
    }
}

#[test]
fn each_layer_imports_only_from_those_before_it() {
    assert_eq!(Crate::read("src").upward_imports(), [""; 0]);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(["src", "model/src"].map(|folder| Crate::read(folder).circle()), [None, None]);
}

#[test]
fn only_the_two_roots_are_outside_folders() {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap();
    let files = entries.map(Result::unwrap).filter(|entry| entry.path().is_file());
    let names: BTreeSet<_> = files.map(|file| file.file_name().into_string().unwrap()).collect();
    assert_eq!(Vec::from_iter(names), ["lib.rs", "main.rs"]);
}

#[test]
fn the_command_line_and_the_server_use_no_private_data() {
    let all = Crate::read("src");
    let is_in =
        |module: &Module, folder: &str| module.name.first().is_some_and(|own| own == folder);
    for module in all.0.values().filter(|module| is_in(module, "cli") || is_in(module, "server")) {
        let name = module.name.join("/");
        assert!(!module.methods_called.contains("data"), "{name} reaches into the network");
        assert!(!module.structs_built.contains("Query"), "{name} sets a query's fields");
        assert!(is_in(module, "cli") || !module.crates_used.contains("clap"), "{name} uses clap");
        // What is public in these comes from the crate's root.
        let inner = ["request", "search", "street", "network", "engine"];
        let private = module.mentions.iter().find(|path| inner.contains(&path[0].as_str()));
        assert_eq!(private, None, "in {name}");
    }
}

#[test]
fn a_circle_and_an_upward_import_are_seen_through_re_exports() {
    let mut all = Crate::default();
    for (name, source) in [
        ("", "pub use crate::engine::Router as Planner;"),
        ("engine", "pub use self::{router::Router};"),
        ("engine/router", "use crate::search::fence::Fence; pub struct Router;"),
        ("search", ""),
        ("search/fence", "pub struct Fence(Option<super::super::Planner>);"),
    ] {
        all.add(&Vec::from_iter(name.split_terminator('/').map(String::from)), source);
    }
    assert_eq!(all.upward_imports(), ["search/fence -> engine/router"]);
    assert_eq!(all.circle().unwrap(), "engine/router -> search/fence -> engine/router");
}
