"""Constraints for contact details in any country: phones, email addresses, postal codes and the names of places."""
