# The command that runs the program. Set it to use one that is already built.
STOOP ?= cargo run --release --

# These reach the shell through its environment and are never expanded, by make or by the shell.
override CITY := $(value CITY)
override GTFS := $(value GTFS)
override OSM := $(value OSM)
override FLAGS := $(value FLAGS)
override COUNTRY := $(value COUNTRY)
override NEAR := $(value NEAR)
export CITY GTFS OSM FLAGS COUNTRY NEAR

.PHONY: demo test build-network nightly serve

# Builds the shipped town, with shortcuts for this week and for the date of the manual's examples,
# and prints this morning's plan for a way across it.
demo:
	$(STOOP) build pipeline/cities/demo.toml --out networks/demo
	$(STOOP) shortcuts networks/demo --first-date 2030-05-15 --days 1
	$(STOOP) plan networks/demo --from Harbour --to University --depart "$$(date +%Y-%m-%d)T08:00"

# Tests that need more than Rust are ignored. Each variable that is set runs those with its word
# in their names.
AT_HAND := $(strip $(if $(STOOP_DATA),real) $(if $(STOOP_SNAKEMAKE),workflow::) \
	$(if $(STOOP_SCHEMATHESIS),generated_requests))

test:
	cargo test --workspace
	$(if $(AT_HAND),$(if $(STOOP_DATA),STOOP_DATA="$$(cd "$$STOOP_DATA" && pwd)") \
		cargo test --workspace --tests -- --ignored $(AT_HAND))

# Builds networks/CITY from pipeline/cities/CITY.toml, from GTFS and OSM, or from both. With
# neither a file nor GTFS, it first finds the city by its name and writes the file; COUNTRY and NEAR
# choose among namesakes. FLAGS are further flags of `stoop build`.
build-network:
	@set -euf; \
	usage='make build-network CITY=name [COUNTRY=code] [NEAR=lat,lon] [GTFS="a.zip b.zip"] [OSM=streets.osm.pbf]'; \
	fail() { printf 'error: %s\n  %s\n' "$$1" "$$2" >&2; exit 2; }; \
	case "$$CITY" in \
		'') fail 'CITY is not set' "$$usage" ;; \
		.* | */*) fail "CITY is a name, not a path: $$CITY" "$$usage" ;; \
	esac; \
	file="pipeline/cities/$$CITY.toml"; \
	if [ ! -f "$$file" ] && [ -z "$$GTFS" ]; then \
		$(STOOP) find --out "$$file" $${COUNTRY:+"--country=$$COUNTRY"} $${NEAR:+"--near=$$NEAR"} -- "$$CITY" || \
			fail "there is no $$file, and none could be made" "write one, or give more than the name: $$usage"; \
	elif [ -f "$$file" ] && [ -n "$$COUNTRY$$NEAR" ]; then \
		printf 'warning: %s exists, so COUNTRY and NEAR are not used; remove it to search again\n' "$$file" >&2; \
	fi; \
	set -- --out "networks/$$CITY"; \
	if [ -f "$$file" ]; then set -- "$$file" "$$@"; fi; \
	for feed in $$GTFS; do set -- "$$@" "--gtfs=$$feed"; done; \
	if [ -n "$$OSM" ]; then set -- "$$@" "--osm=$$OSM"; fi; \
	$(STOOP) build "$$@" $$FLAGS

# What a timer runs: the build, and then a check of what it published.
nightly: build-network
	$(STOOP) verify "networks/$$CITY"

# Builds what is missing, and serves it with the live data that its city file lists. A network that
# cannot be built again is served as it is.
serve:
	@if [ ! -f "networks/$$CITY/manifest.json" ]; then $(MAKE) --no-print-directory build-network; \
	elif [ -f "pipeline/cities/$$CITY.toml" ] || [ -n "$$GTFS" ]; then $(MAKE) --no-print-directory build-network || :; fi
	set --; if [ -f "pipeline/cities/$$CITY.toml" ]; then set -- "--realtime=pipeline/cities/$$CITY.toml"; fi; \
	$(STOOP) serve "networks/$$CITY" --listen "$${LISTEN:-127.0.0.1:8080}" "$$@"
