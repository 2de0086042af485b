RUN := scripts/run.sh

# Tests fill the cores by themselves, and the libraries' threads would only spin.
test test-slow test-cuda: export OPENCV_FOR_THREADS_NUM := 1
test test-slow test-cuda: export OPENBLAS_NUM_THREADS := 1
# They start many Pythons, and each would compile the same modules.
test test-cuda test-cv-bridge: export PYTHONDONTWRITEBYTECODE :=

.PHONY: setup demo test test-main test-aside cuda-kernels test-cuda test-cv-bridge
.PHONY: test-slow matrix lock lint score fit bench reference

setup:
	@scripts/setup.sh

demo: setup
	@$(RUN) tracker-node demo $(if $(INPUT),"$(INPUT)")

test:
	@$(MAKE) --no-print-directory -j 2 test-main $(if $(ARGS),,test-aside)

# Old libraries have other types, so `make matrix` leaves the linters out there.
LINT := lint
test-main: setup $(LINT)
	$(RUN) scripts/with_interfaces.sh python -m pytest -n 2 --dist worksteal $(ARGS)

# The tests that have environments of their own. Their output waits, so as not to mix with the rest.
test-aside: lint cuda-kernels
	@said=$$(scripts/test_cv_bridge.sh 2>&1 && scripts/test_cuda.sh 2>&1); \
	  status=$$?; printf '\n%s\n' "$$said"; exit $$status

# Beside the set-up, which keeps only one core busy.
cuda-kernels:
	@said=$$(nice scripts/test_cuda.sh --setup-only -k assembles 2>&1) || \
	  { printf '%s\n' "$$said"; exit 1; }

test-slow: setup
	$(RUN) scripts/with_interfaces.sh python -m pytest -n 2 --dist worksteal -m slow
	scripts/test_cuda.sh -m slow

test-cuda:
	scripts/test_cuda.sh

test-cv-bridge:
	scripts/test_cv_bridge.sh

matrix:
	scripts/matrix.sh

lock: setup
	@scripts/lock.sh

lint: setup
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) lint-imports

score: setup
	@scripts/score.sh

fit:
	@scripts/fit.sh

bench: setup
	@scripts/bench.sh

reference: setup
	$(RUN) python -m scripts.write_reference
