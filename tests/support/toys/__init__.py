"""Two small kinds of test that soildaq does not have. They show how a kind is added."""
