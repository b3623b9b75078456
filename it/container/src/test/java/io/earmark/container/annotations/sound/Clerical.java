package io.earmark.container.annotations.sound;

import io.earmark.cdi.TransactionRole;
import jakarta.enterprise.inject.Stereotype;
import jakarta.transaction.Transactional;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** A stereotype that brings a transaction and a role. */
@Stereotype
@Transactional
@TransactionRole("clerk")
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface Clerical {}
