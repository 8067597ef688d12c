"""The assessment of a model on new rows, or of a whole choice by nested cross-validation."""
