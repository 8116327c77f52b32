"""How far each test has come on its way to an issued report."""
