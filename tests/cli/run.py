"""Run the command-line tests: all of test_*.py, or those named as arguments."""
import pathlib
import sys
import unittest

here = pathlib.Path(__file__).parent
names = [f"test_{name}" for name in sys.argv[1:]] or sorted(p.stem for p in here.glob("test_*.py"))
result = unittest.TextTestRunner().run(unittest.defaultTestLoader.loadTestsFromNames(names))
failed = len(result.failures) + len(result.errors)
for test, reason in result.skipped:
    print(f"NOT RUN: {test.id()}: {reason}")
print(f"{max(result.testsRun - len(result.skipped) - failed, 0)} passed, {failed} failed")
sys.exit(1 if failed or not result.testsRun else 0)
